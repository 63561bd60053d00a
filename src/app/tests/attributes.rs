use super::*;
use crate::network::{Bandwidth, Family};

impl Window {
    /// The first cell of the table with this text.
    fn cell(&self, text: &str) -> Pos2 {
        let top = self.harness.get_by_role(Role::Table).rect().top();
        self.harness.get_all_by_label(text).map(|node| node.rect().center()).find(|at| at.y > top).unwrap()
    }

    fn listed_ids(&mut self) -> Vec<String> {
        self.press("Copy table");
        self.copied.lines().skip(1).map(|row| row.split('\t').next().unwrap().into()).collect()
    }
}

#[test]
fn the_inspector_edits_one_tower_and_refuses_in_place() {
    let mut window = Window::on(&two_valleys());
    window.click(window.at("Mill"));
    window.enter("Load", "-4");
    assert!(window.says("Load -4 is negative.") && *window.network() == two_valleys());
    window.enter("Load", "12.5");
    assert!(!window.says("is negative") && window.tower("Mill").load.mbps() == 12.5);
    window.expect_one_step_from(&two_valleys());

    window.type_in("Name", "Old mill");
    window.click(window.at("Bridge"));
    assert_eq!((window.tower("Mill").label(), window.tower("Bridge").label()), ("Old mill", "Bridge"));
    window.type_in("Cost", "1");
    window.key(NONE, Key::Escape);
    assert_eq!((window.tower("Bridge").cost, window.selected()), (38_000.0, vec!["Bridge"]));
    window.choose(&["Role", "Junction", "Add an attribute"]);
    window.type_in("Attribute", "owner");
    window.enter("Text", "The parish");
    assert_eq!(window.control("owner").value().unwrap(), "The parish");
    assert_eq!(window.tower("Bridge").role, crate::network::Role::Junction);
}

#[test]
fn many_are_set_added_to_and_scaled() {
    let mut window = Window::on(&two_valleys());
    window.click(window.at("Mill"));
    window.click_with(window.at("Bridge"), PointerButton::Primary, Modifiers::SHIFT);
    let loads = |window: &Window| ["Mill", "Bridge"].map(|id| window.tower(id).load.mbps());
    window.press("Scale by %");
    window.enter("Load", "10");
    assert_eq!(loads(&window), [77.0, 66.0]);
    window.expect_one_step_from(&two_valleys());
    window.press("Add");
    window.enter("Load", "-70");
    assert!(window.says("Bridge: Load -4 is negative."));
    window.enter("Load", "3");
    assert_eq!(loads(&window), [80.0, 69.0]);
    window.press("Set");
    window.enter("Load", "5");
    assert_eq!(loads(&window), [5.0, 5.0]);
}

#[test]
fn tables_sort_filter_and_share_the_selection() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Towers", "Sort by Load", "Sort by Load"]);
    window.type_in("Filter", "load >= 120");
    assert_eq!(window.listed_ids(), ["Market", "Lakeside", "Exchange"]);
    window.click(window.cell("Market"));
    window.click_with(window.cell("120"), PointerButton::Primary, Modifiers::SHIFT);
    assert_eq!(window.selected(), ["Exchange", "Market", "Lakeside"]);
    window.type_in("Filter", "gate");
    assert_eq!(window.listed_ids(), ["North Gate", "South Gate"]);
    window.type_in("Filter", " ");
    window.click(window.at("Ridge"));
    window.settle();
    assert!(window.harness.get_by_role(Role::Table).rect().contains(window.cell("Ridge")));
}

#[test]
fn cells_are_edited_in_place() {
    let mut window = Window::on(&two_valleys());
    window.press("Links");
    window.click(window.cell("Exchange"));
    (0..2).for_each(|_| window.key(NONE, Key::ArrowRight));
    window.key(NONE, Key::Enter);
    window.enter("Cell", "fast");
    assert!(window.says("\"fast\" is not a number."));
    window.enter("Cell", "1,000");
    assert_eq!(window.network().links[0].capacity.mbps(), 1000.0);
    window.key(NONE, Key::ArrowDown);
    assert!(window.state().selection().links.contains(&1));
    window.expect_one_step_from(&two_valleys());

    window.click(window.cell("1,000"));
    window.key(NONE, Key::ArrowDown);
    ["2", "5"].into_iter().for_each(|digit| window.send(Event::Text(digit.into())));
    window.key(NONE, Key::Enter);
    assert_eq!(window.network().links[1].capacity.mbps(), 25.0);

    let cell = window.cell("1,000");
    window.harness.hover_at(cell);
    for pressed in [true, false, true, false] {
        window.harness.event(Event::PointerButton {
            pos: cell,
            button: PointerButton::Primary,
            pressed,
            modifiers: NONE,
        });
    }
    window.settle();
    assert_eq!(window.control("Cell").value().unwrap(), "1000");
}

#[test]
fn tables_copy_to_and_paste_from_a_spreadsheet() {
    let mut window = Window::on(&two_valleys());
    window.press("Towers");
    window.click(window.cell("180"));
    window.send(Event::Copy);
    assert!(
        window.copied.starts_with("id\tname\trole\tload\t") && window.copied.contains("\nMarket\t\tCandidate\t180\t")
    );
    window.send(Event::Paste(window.copied.replace("\t180\t", "\t185\t")));
    assert_eq!(window.tower("Market").load.mbps(), 185.0);
    window.expect_one_step_from(&two_valleys());

    window.click(window.cell("185"));
    window.send(Event::Paste("1\t2\n3\tmuch\n".into()));
    assert!(window.says("Row 2: \"much\" is not a number.") && window.tower("Market").load.mbps() == 185.0);
    window.send(Event::Paste("1\t2\n3\t4\n".into()));
    assert_eq!((window.tower("Market").cost, window.tower("North Gate").load.mbps()), (2.0, 3.0));
    window.send(Event::Paste("ID\towner\nMill\tThe miller\nQuarry\tNobody".into()));
    assert!(window.tower("Mill").attributes["owner"] == "The miller" && window.says("Sort by owner"));
    assert!(window.tower("Quarry").assumed.load);
}

#[test]
fn a_click_on_a_finding_goes_to_the_place() {
    let mut network = two_valleys();
    network.links[0].capacity = Bandwidth::ZERO;
    network.towers.push(Tower { position: Some(crate::network::Position { x: 4e4, y: 4e4 }), ..Tower::new("Island") });
    let mut window = Window::on(&network);
    window.choose(&["Findings", "Tower \"Island\" has no link"]);
    assert!(window.selected() == ["Island"] && window.at("Island").distance(window.spot(0.5, 0.5)) < 20.0);
}

#[test]
fn the_generator_has_a_dialog() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["File", "Generate…", "Hubs and spokes"]);
    window.enter("Seed", "7");
    window.press("Generate");
    let generator = crate::network::Generator { family: Family::Hubs, seed: 7, ..crate::network::Generator::new(1000) };
    assert_eq!(*window.network(), generator.generate().unwrap());
}
