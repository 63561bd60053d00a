//! Which radios are worth buying on a path.

use crate::estimate::Error;
use crate::estimate::radio::{Model, Path};
use crate::network::{Bandwidth, OfferedRadio, Radio, RadioSettings};

pub(super) struct Offer {
    pub radio: OfferedRadio,
    pub price: f64,
}

/// The radios that have a price, the cheapest first.
pub(super) struct Catalogue<'a> {
    radios: Vec<(f64, &'a Radio, Model)>,
    settings: &'a RadioSettings,
}

impl<'a> Catalogue<'a> {
    pub fn new(settings: &'a RadioSettings) -> Result<Self, Error> {
        settings.fault().map_or(Ok(()), |fault| Err(Error::Rule(fault)))?;
        let for_sale = |radio: &'a Radio| Some((radio.price?, radio, Model::new(radio, settings)));
        let mut radios: Vec<_> = settings.catalogue().filter_map(for_sale).collect();
        radios.sort_by(|a, b| a.0.total_cmp(&b.0));
        if radios.is_empty() { Err(Error::NoPricedRadio) } else { Ok(Self { radios, settings }) }
    }

    /// The radios that hold on a path, less those that another matches for no more money. Prices and rates both rise.
    ///
    /// `diffraction_db` is by frequency, and `None` where there is no sight.
    pub fn offers(&self, path: &Path, diffraction_db: impl Fn(f64) -> Option<f64>) -> Vec<Offer> {
        let mut offers: Vec<Offer> = Vec::new();
        for &(price, radio, ref model) in &self.radios {
            let to_beat = offers.last().map_or(0.0, |offer| offer.radio.added.mbps());
            let Some(diffraction_db) = diffraction_db(radio.frequency) else { continue };
            let budget = model.budget(&Path { diffraction_db, ..*path });
            let Some(mode) = budget.mode().filter(|mode| mode.mbps > to_beat) else { continue };
            let radio = OfferedRadio {
                name: radio.name.clone(),
                added: Bandwidth::from_mbps(mode.mbps).unwrap_or(Bandwidth::MAX),
                frequency: radio.frequency,
                modulation: mode.modulation,
                margin_db: (10.0 * mode.margin_db).round() / 10.0,
                availability: self.settings.availability_percent(),
                rain: self.settings.rain_mm_h(),
            };
            offers.pop_if(|offer| offer.price == price);
            offers.push(Offer { radio, price });
        }
        offers
    }
}
