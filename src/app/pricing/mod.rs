//! The dialogs that give a network something to buy: options on its links, and routes between its towers.

mod links;
mod list;
mod routes;

pub use links::PriceForm;
pub use routes::RouteForm;
