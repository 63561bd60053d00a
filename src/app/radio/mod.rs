//! Radios in the window: the dialog that rates links or proposes hops, and the budget of the selected link.

mod budget;
mod dialog;
mod preview;
mod settings;

pub use budget::show_budget;
pub use dialog::RadioForm;
