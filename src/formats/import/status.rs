//! Whether a row's tower or link is in service today, by the words that registers and inventories use.

use super::cells::parse_flag;
use super::heading::{ATTRIBUTE_PREFIX, has_word, tokens};
use super::numbers::is_missing;
use super::values::{holds_statuses, mostly};
use super::{Field, Kind, Mapping};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    InService,
    /// It is not built yet.
    Planned,
    /// It was given up, or can never work.
    Ended,
}

/// A link that is being decommissioned still works. One that is `down` is in none of the lists, since that passes.
const PHRASES: [(Status, &str); 3] = [
    (
        Status::InService,
        "active,operational,operating,in operation,in service,in use,in force,live,on air,existing,built,installed,\
         deployed,commissioned,connected,online,up,ok,enabled,current,granted,issued,licensed,valid,complete,completed,\
         production,decommissioning,aktiv,in betrieb,bestand,actif,en service,activo,activa,operativo,ativo",
    ),
    (
        Status::Planned,
        "planned,plan,planning,in planning,proposed,candidate,future,pending,applied,design,designed,in design,draft,\
         projected,ordered,on order,staged,staging,provisioning,construction,under construction,in construction,\
         in build,not built,unbuilt,not yet built,to be built,not installed,geplant,in planung,im bau,planifié,prévu,\
         en projet,en construction,planificado,proyectado,en construcción,planejado",
    ),
    (
        Status::Ended,
        "cancelled,canceled,terminated,expired,revoked,surrendered,withdrawn,lapsed,ceased,rejected,dismissed,refused,\
         not granted,dismantled,decommissioned,decom,deinstalled,uninstalled,removed,retired,abandoned,demolished,\
         deleted,archived,obsolete,closed,ended,disused,inactive,not active,deactivated,disabled,out of service,\
         not in service,not in use,not operational,non operational,stillgelegt,abgebaut,außer betrieb,storniert,\
         inaktiv,annulé,démonté,hors service,inactif,cancelado,desmantelado,inactivo,baja,desativado,inativo",
    ),
];
/// After `planned`, these words tell of work on something that stands.
const WORKS: [&str; 8] = ["upgrad", "remov", "decom", "dismant", "maint", "outage", "swap", "replac"];
/// So do these after `pending`, while after `expired` they only say more.
const ENDINGS: [&str; 6] = ["cancel", "terminat", "disconnect", "expir", "renew", "surrender"];
const STATUS_WORDS: &str = "status state stage lifecycle zustand betriebsstatus betriebszustand statut état etat \
                            estado stato situação situacao situación situacion";
/// With any other word beside it, as in `Fibre status`, it may be the status of something else.
const NEIGHBOURS: &str = "link path hop span line edge circuit connection site tower node station mast radio licence \
                          license lic authorization authorisation operational oper operating admin service current \
                          build construction deployment life cycle code value label name text properties is of the \
                          mw microwave assignment asset record inventory desc description";
/// Columns of yes and no that are named after a status.
const FLAGS: &str = "active,enabled,in service,in use,operational,planned,proposed,cancelled,canceled,terminated,\
                     decommissioned,dismantled,retired,removed,deleted,disabled,inactive,disused,abandoned,demolished";
const SIGHT_NAMES: [&str; 6] = ["los", "line of sight", "lineofsight", "visible", "los status", "clear los"];

impl Status {
    pub fn named(text: &str) -> Option<Self> {
        if text.len() > 100 {
            return None;
        }
        let mut words = tokens(text);
        words.retain(|word| !word.starts_with(|first: char| first.is_ascii_digit()));
        let text = words.join(" ");
        PHRASES.iter().find_map(|&(status, phrases)| {
            let works = || WORKS.iter().chain(ENDINGS.iter().filter(|_| status == Self::Planned));
            let goes_on = |rest: &str| rest.starts_with(' ') && !works().any(|work| rest.contains(work));
            let mut rests = phrases.split(',').filter_map(|phrase| text.strip_prefix(phrase));
            rests.any(|rest| rest.is_empty() || goes_on(rest)).then_some(status)
        })
    }

    /// What a cell says in a column of this name.
    pub fn of_cell(column: &str, text: &str) -> Option<Self> {
        if let Some(named) = flag_name(column) {
            return match (parse_flag(text, Field::Status).filter(|_| !is_missing(text))?, named) {
                (true, _) => Some(named),
                (false, Self::InService) => Some(Self::Ended),
                (false, _) => Some(Self::InService),
            };
        }
        // The codes of the FCC's Universal Licensing System.
        match (column.to_lowercase().contains("licen"), text) {
            (true, "A") => Some(Self::InService),
            (true, "C" | "E" | "T") => Some(Self::Ended),
            _ => Self::named(text),
        }
    }
}

/// Without the `is` or `has` before it.
fn bare(column: &str) -> String {
    let mut words = tokens(column);
    words.retain(|word| !matches!(word.as_str(), "is" | "has" | "properties"));
    words.join(" ")
}

fn flag_name(column: &str) -> Option<Status> {
    let name = bare(column);
    FLAGS.split(',').find(|flag| *flag == name).and_then(Status::named)
}

/// Which of the two fields of a status a column's name stands for.
pub(super) fn field_named(column: &str) -> Option<Field> {
    let words = tokens(column);
    let is_status = |word: &String| STATUS_WORDS.split(' ').any(|known| known == word);
    let is_neighbour = |word: &String| NEIGHBOURS.split(' ').any(|known| known == word);
    if column.starts_with(ATTRIBUTE_PREFIX) {
        None
    } else if SIGHT_NAMES.contains(&bare(column).as_str()) {
        Some(Field::Sight)
    } else {
        let is_named = words.iter().any(is_status) && words.iter().all(|word| is_status(word) || is_neighbour(word));
        (is_named || flag_name(column).is_some()).then_some(Field::Status)
    }
}

/// Whether a column of this name may tell a status, whatever else it holds. A KML's folders often do.
pub(super) fn hints_at_status(column: &str) -> bool {
    has_word(column, STATUS_WORDS) || has_word(column, "folder") || column.to_lowercase().contains("status")
}

/// Such as `Cancellation date`, which is filled only for what has ended or will.
pub(super) fn names_last_day(column: &str) -> bool {
    let ends = ["cancel", "terminat", "decom", "dismant", "remov"];
    has_word(column, "date dt on at") && ends.iter().any(|stem| column.to_lowercase().contains(stem))
}

/// Whether a cell of a column for the line of sight denies one.
pub(super) fn is_blocked(text: &str) -> bool {
    let is_denial = ["nlos", "no los", "blocked", "obstructed"].iter().any(|word| word.eq_ignore_ascii_case(text));
    is_denial || !is_missing(text) && parse_flag(text, Field::Sight) == Some(false)
}

impl Mapping<'_> {
    /// The columns that are named like a status, and hold one.
    pub(super) fn guess_statuses(&self, field: Field) -> Vec<usize> {
        let table = self.table;
        (0..table.columns.len())
            .filter(|&column| {
                let name = &table.columns[column].name;
                let texts = table.cells_of(column).map(|cell| cell.text);
                if self.is_used(column) {
                    false
                } else if table.is_headerless {
                    field == Field::Status && holds_statuses(table, column)
                } else if field_named(name) != Some(field)
                    || self.kind == Kind::Towers && has_word(name, "mw microwave")
                {
                    // A tower may well outlive its microwave link.
                    false
                } else if has_word(name, "state estado état etat stato") {
                    // It may be a region's name, and OK is Oklahoma.
                    mostly(table, column, |text| Status::named(text).is_some())
                } else {
                    // Codes of the file's own tell nothing, but a user should hear that they differ.
                    let has_codes = has_word(name, "status") && table.values_of(column, 2).len() > 1;
                    field == Field::Sight
                        || has_codes
                        || texts.take(1000).any(|text| Status::of_cell(name, text).is_some())
                }
            })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_status_is_told_by_its_first_words() {
        use Status::*;
        for (text, status) in [
            ("ACTIVE", Some(InService)),
            ("decommissioning", Some(InService)),
            ("underConstruction", Some(Planned)),
            ("3 - Planned for 2027", Some(Planned)),
            ("Cancelled by licensee", Some(Ended)),
            ("not_in_service", Some(Ended)),
            ("Planned for removal", None),
            ("To be decommissioned", None),
            ("Pending cancellation", None),
            ("Expired, not renewed", Some(Ended)),
            ("down", None),
            ("Plantation", None),
        ] {
            assert_eq!(Status::named(text), status, "{text}");
        }
        for name in ["Fibre status", "Upgrade state", "attribute:status", "United States"] {
            assert_eq!(field_named(name), None, "{name}");
        }
    }
}
