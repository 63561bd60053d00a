//! The sample networks, built into the program. All are synthetic.

use std::path::Path;

use super::{Opened, document};

/// A network to try the product on.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sample {
    /// Its name in a menu.
    pub name: &'static str,
    /// What it shows, in one sentence.
    pub summary: &'static str,
    /// A number of new sinks at which the choice matters.
    pub suggested_k: usize,
    text: &'static str,
}

impl Sample {
    /// Reads it.
    pub fn open(&self) -> Opened {
        document::read(self.text, Path::new(self.name)).expect("the tests read every sample")
    }
}

/// The terrain that is built in under this name, so that a sample keeps it wherever it is saved.
pub(super) fn terrain(path: &Path) -> Option<&'static [u8]> {
    (path == Path::new("sample:hill-villages.tif")).then_some(include_bytes!("../../sample_networks/hill-villages.tif"))
}

/// The first is the one that a first launch shows.
pub static SAMPLES: &[Sample] = &[
    Sample {
        name: "Upper Styria",
        summary: "160 towers along Alpine valleys, with fibre in three towns.",
        suggested_k: 6,
        text: include_str!("../../sample_networks/upper-styria.ron"),
    },
    Sample {
        name: "Two valleys",
        summary: "Twelve towers that teach the idea: the busiest tower is not the best place for fibre.",
        suggested_k: 2,
        text: include_str!("../../sample_networks/two-valleys.ron"),
    },
    Sample {
        name: "Irish towns",
        summary: "42 towns with the traffic between them, to be joined by a two-level backbone.",
        suggested_k: 6,
        text: include_str!("../../sample_networks/irish-towns.ron"),
    },
    Sample {
        name: "Mount Kenya ring",
        summary: "64 towers in a ring round a mountain, fed from one town.",
        suggested_k: 3,
        text: include_str!("../../sample_networks/mount-kenya.ron"),
    },
    Sample {
        name: "Central Kansas",
        summary: "420 towers of a rural wireless provider, in hubs and spokes.",
        suggested_k: 14,
        text: include_str!("../../sample_networks/central-kansas.ron"),
    },
    Sample {
        name: "Leipzig rooftops",
        summary: "900 rooftops in a dense city mesh.",
        suggested_k: 20,
        text: include_str!("../../sample_networks/leipzig-rooftops.ron"),
    },
    Sample {
        name: "Castile and León",
        summary: "3,000 towers across a whole region.",
        suggested_k: 80,
        text: include_str!("../../sample_networks/castile-and-leon.ron"),
    },
    Sample {
        name: "Weidenfeld streets",
        summary: "A town whose coax cascades are full: along which streets should fibre be dug?",
        suggested_k: 4,
        text: include_str!("../../sample_networks/weidenfeld-streets.ron"),
    },
    Sample {
        name: "Alentejo plain",
        summary: "64 towers with full radios, where a mix of new sites and larger links costs least.",
        suggested_k: 6,
        text: include_str!("../../sample_networks/alentejo-plain.ron"),
    },
    Sample {
        name: "Hill villages",
        summary: "28 villages on synthetic terrain and roads, with fibre in one and no links: dig, or use radio?",
        suggested_k: 3,
        text: include_str!("../../sample_networks/hill-villages.ron"),
    },
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::placement::Problem;

    #[test]
    fn every_sample_is_synthetic_sound_and_as_the_product_would_save_it() {
        for sample in SAMPLES {
            let network = sample.open().network;
            assert!(network.synthetic);
            assert_eq!(network.name, sample.name);
            assert!(Problem::k_range(&network).contains(&sample.suggested_k));
            assert!(
                crate::formats::terrain_of(&network).unwrap().is_empty() == network.estimates.terrain.paths.is_empty()
            );
            let mut saved = Vec::new();
            document::write(&network, &[], Path::new(sample.name), &mut saved).unwrap();
            assert!(String::from_utf8(saved).unwrap().lines().eq(sample.text.lines()), "{}", sample.name);
        }
    }
}
