use fastrand::Rng;

use super::clipboard::{Target, copy, paste_as_new, paste_into_table};
use super::recovery::{Origin, Orphan, Slot};
use super::*;
use crate::network::testing::small_network;
use crate::network::{Coordinates, Demand, Figure, Link, Position, Role, Tower};
use crate::placement::Weights;

const TEXTS: [&str; 19] = [
    "leg",
    "inf:90",
    "10:2.5|1000:0",
    "",
    "0",
    "0.25",
    "1",
    "12.5",
    "-30",
    "45,000",
    "1e99",
    "T1",
    "T2",
    "req",
    "existing",
    "=1+1",
    "Žďár, \"東\"",
    "a\tb\n\nc",
    "3, 4",
];

fn random_project(rng: &mut Rng) -> Project {
    let mut network = small_network(rng, 10);
    network.coordinates = [Coordinates::Metres, Coordinates::Degrees][rng.usize(..2)];
    let share_placed = [0.0, 0.7, 1.0][rng.usize(..3)];
    for tower in &mut network.towers {
        tower.position = (rng.f64() < share_placed).then(|| Position { x: rng.f64() * 50.0, y: rng.f64() * 50.0 });
    }
    for link in network.links.iter_mut().step_by(3) {
        link.course = (0..3).map(|_| Position { x: rng.f64() * 50.0, y: rng.f64() * 50.0 }).collect();
    }
    let [from, to] = [0, network.towers.len() - 1].map(|tower| network.towers[tower].id.clone());
    network.demands.push(Demand { from, to, traffic: network.towers[0].load });
    Project::new(network, Vec::new(), None)
}

fn random_change(rng: &mut Rng, project: &Project) -> Result<Change, Refusal> {
    let network = project.network();
    let selection: Selection = Selection::all(network).items().filter(|_| rng.u8(..4) == 0).collect();
    let towers: Vec<usize> = selection.towers.iter().copied().collect();
    let point = [rng.f64() * 1e4, rng.f64() * 1e4];
    let text = TEXTS[rng.usize(..TEXTS.len())];
    match rng.u8(..16) {
        0 => Ok(project.add_tower(point)),
        1 if towers.len() > 1 => project.add_link(towers[0], towers[1]),
        2 => Ok(project.move_towers(&towers.iter().map(|&tower| (tower, point)).collect::<Vec<_>>())),
        3 => Ok(project.delete(&selection)),
        4 if network.towers.len() < 30 => paste_as_new(project, &copy(network, &selection), "Paste", |_| point),
        5 => project.set_facts(Facts { name: text.into(), ..Facts::of(network) }),
        6 => {
            let ids = towers.iter().map(|&tower| network.towers[tower].id.clone()).collect();
            Ok(project.edit_plans("Keep", |plans| {
                plans.push(SavedPlan::by_hand(ids, Weights::BALANCED, &Default::default()))
            }))
        }
        7 => Ok(project.set_fibre(&towers, true)),
        8 if towers.len() > 1 => {
            let [from, to] = [0, 1].map(|end| network.towers[towers[end]].id.as_str());
            project.set_demand(rng.choice(0..network.demands.len()).filter(|_| rng.bool()), [from, to, text])
        }
        9 => Ok(project.delete_demands(&(0..network.demands.len()).filter(|_| rng.u8(..3) == 0).collect::<Vec<_>>())),
        10 => project.price_links(&Vec::from_iter(selection.links), &["inf:5+2/km".parse().unwrap()], rng.bool()),
        _ => {
            let table = [Table::Towers, Table::Links][rng.usize(..2)];
            let others = [Field::Position, Field::Other("owner".into()), Field::Other("class".into())];
            let fields = [table.fields(), others.into()].concat();
            let items: Vec<Item> = selection.of(table).iter().map(|&index| table.item(index)).collect();
            let adjustment = [Adjustment::Set, Adjustment::Set, Adjustment::Add, Adjustment::Scale][rng.usize(..4)];
            Draft::change_all(project, &items, &fields[rng.usize(..fields.len())], adjustment, text)
        }
    }
}

fn edit_at_random(rng: &mut Rng, project: &mut Project) {
    match rng.u8(..10) {
        0 => drop(project.undo()),
        1 => drop(project.redo()),
        _ => drop(random_change(rng, project).map(|change| project.apply(change))),
    }
}

fn document(project: &Project) -> (Network, Vec<SavedPlan>) {
    (Network::clone(project.network()), project.plans().to_vec())
}

#[test]
fn any_run_of_edits_undone_gives_the_first_document_and_redone_the_last() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let mut project = random_project(&mut rng);
        let (first, first_points) = (document(&project), project.points().to_vec());
        for _ in 0..40 {
            let (before, revision, state) = (document(&project), project.revision(), project.state());
            edit_at_random(&mut rng, &mut project);
            assert_eq!(project.network().validate(), Ok(()));
            assert_eq!(project.points().len(), project.network().towers.len());
            assert!(state != project.state() || before == document(&project));
            let [old, new] = [&before.0, project.network()].map(formats::Fingerprint::of);
            assert!(revision.model != project.revision().model || old == new);
        }
        let last = document(&project);
        let steps = std::iter::from_fn(|| project.undo()).count();
        assert_eq!((document(&project), project.points()), (first, &first_points[..]));
        assert!(!project.is_unsaved());
        (0..steps).for_each(|_| drop(project.redo().unwrap()));
        assert_eq!(document(&project), last);
    }
}

#[test]
fn save_then_open_gives_the_same_document() {
    let (mut rng, folder) = (Rng::with_seed(2), tempfile::tempdir().unwrap());
    let path = folder.path().join("network.ron");
    for _ in 0..100 {
        let mut project = random_project(&mut rng);
        (0..40).for_each(|_| edit_at_random(&mut rng, &mut project));
        project.snapshot().write(&path).unwrap();
        let opened = formats::open(&path).unwrap();
        assert_eq!((opened.network, opened.plans), document(&project));
    }
}

#[test]
fn a_copy_pasted_into_an_empty_network_gives_the_same_towers_and_links() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..200 {
        let mut project = random_project(&mut rng);
        (0..40).for_each(|_| edit_at_random(&mut rng, &mut project));
        let network = project.network();
        let text = copy(network, &Selection::all(network));
        let mut empty = Project::new(Network { coordinates: network.coordinates, ..Network::default() }, vec![], None);
        empty.apply(paste_as_new(&empty, &text, "Paste", |_| [0.0; 2]).unwrap());
        assert_eq!((&empty.network().towers, &empty.network().links), (&network.towers, &network.links));
        assert_eq!(empty.network().demands, network.demands);
        assert!(paste_into_table(&project, &text, &Target { items: &[], fields: &[] }).unwrap().is_empty());
    }
}

fn three_towers() -> Project {
    let links = vec![Link::with_default_capacity(0, 1), Link::with_default_capacity(1, 2)];
    Project::new(Network { towers: ["A", "B", "C"].map(Tower::new).into(), links, ..Network::default() }, vec![], None)
}

fn set(project: &Project, tower: usize, field: Field, text: &str) -> Result<Change, Refusal> {
    Draft::change_all(project, &[Item::Tower(tower)], &field, Adjustment::Set, text)
}

#[test]
fn a_thousand_steps_are_kept_without_copying_the_network() {
    let mut project = three_towers();
    let address = project.network().towers.as_ptr();
    for step in 1..=history::DEPTH + 5 {
        project.apply(set(&project, 0, Field::Attribute(Figure::Load.attribute()), &step.to_string()).unwrap());
    }
    assert_eq!(std::iter::from_fn(|| project.undo()).count(), 1000);
    assert_eq!((project.network().towers[0].load.mbps(), project.network().towers.as_ptr()), (5.0, address));
}

#[test]
fn bad_values_are_refused_with_their_cause() {
    let project = three_towers();
    let refusal = |field, text| set(&project, 0, field, text).unwrap_err();
    assert_eq!(refusal(Field::Attribute(Figure::Load.attribute()), "-3"), "Load -3 is negative.");
    assert_eq!(refusal(Field::Attribute(Figure::Value.attribute()), "1.5"), "Value 1.5 is above 1.");
    assert_eq!(refusal(Field::Attribute(Figure::Cost.attribute()), "NaN"), "\"NaN\" is not a number.");
    assert_eq!(
        refusal(Field::Attribute(Figure::Value.attribute()), "0,500"),
        "Write \"0,500\" with a point for its decimals."
    );
    assert_eq!(refusal(Field::Id, "B"), "Another tower has the id \"B\".");
    assert!(refusal(Field::East, "3").contains("needs both"));
    assert!(refusal(Field::Other("Sink".into()), "1").contains("own columns"));
    assert!(project.add_link(1, 1).is_err());
}

#[test]
fn demands_follow_a_rename_a_duplicate_and_a_deletion() {
    let mut project = three_towers();
    let listed =
        |project: &Project| clipboard::copy_demands(project.network().demands.iter()).replace(['\t', '\n'], " ");
    for texts in [["A", "b", "5"], ["B", "C", "7"]] {
        project.apply(project.set_demand(None, texts).unwrap());
    }
    project.apply(set(&project, 0, Field::Id, "Hill").unwrap());
    let text = copy(project.network(), &[0, 1].map(Item::Tower).into_iter().collect());
    project.apply(paste_as_new(&project, &text, "Duplicate", |_| [0.0; 2]).unwrap());
    project.apply(project.delete(&Item::Tower(2).into()));
    assert_eq!(listed(&project), "from to demand Hill B 5 Hill-2 B-2 5 ");
}

#[test]
fn an_empty_cell_in_a_pasted_column_does_not_shift_the_others() {
    let mut project = three_towers();
    let target = Target { items: &[0, 1, 2].map(Item::Tower), fields: &[Some(Field::Name)] };
    project.apply(paste_into_table(&project, "5\" mast\r\n\r\nMill\r\n", &target).unwrap());
    assert_eq!(project.network().towers.iter().map(Tower::label).collect::<Vec<_>>(), ["5\" mast", "B", "Mill"]);
}

#[test]
fn a_layout_never_becomes_positions() {
    let mut project = three_towers();
    project.apply(project.move_towers(&[(0, [5.0, 6.0])]));
    assert_eq!((project.points()[0], project.is_unsaved()), ([5.0, 6.0], false));
    project.apply(project.add_tower([7.0, 8.0]));
    assert!(project.is_all_layout() && project.points()[3] == [7.0, 8.0]);
}

#[test]
fn a_plan_follows_a_new_id_and_names_a_deleted_site() {
    let mut project = three_towers();
    let plan = SavedPlan::by_hand(vec!["A".into(), "C".into()], Weights::BALANCED, &Default::default());
    project.apply(project.edit_plans("Keep", |plans| plans.push(plan)));
    project.apply(set(&project, 0, Field::Id, "Hill").unwrap());
    project.apply(project.delete(&Item::Tower(2).into()));
    project.apply(set(&project, 1, Field::Role, "required").unwrap());
    let solve = |plan: &SavedPlan| plan.evaluate(project.network()).unwrap();
    let solved = solve(&project.plans()[0]);
    assert_eq!(solved.record.sinks, ["Hill", "B"]);
    assert_eq!(solved.notes, ["Left out, since deleted: C.", "Added, since required: B."]);
    assert!(solve(&SavedPlan::today(Weights::BALANCED, &Default::default())).new_sinks.is_empty());
    assert_eq!(project.network().towers[1].role, Role::Required);
}

#[test]
fn only_a_copy_with_no_owner_is_offered() {
    let (root, project) = (tempfile::tempdir().unwrap(), three_towers());
    let slot = Slot::create(root.path()).unwrap();
    slot.write(&project.snapshot(), &Origin::of(&project)).unwrap();
    assert!(Orphan::find(root.path()).is_empty());
    slot.discard();
    assert_eq!(std::fs::read_dir(root.path()).unwrap().count(), 0);
}
