use super::*;
use crate::app::canvas::Measure;
use crate::app::command::ACTIONS;
use crate::network::Role as TowerRole;

#[test]
fn a_network_is_drawn_from_nothing_and_solved() {
    let mut window = Window::on(&two_valleys());
    window.key(CTRL, Key::N);
    for step in 0..4 {
        let before = window.network().clone();
        window.click(window.spot(0.2 + 0.2 * step as f32, 0.3 + 0.1 * step as f32));
        window.expect_one_step_from(&before);
    }
    window.key(NONE, Key::L);
    let before = window.network().clone();
    window.drag(window.at("T1"), window.at("T2"), NONE);
    window.expect_one_step_from(&before);

    window.click(window.at("T2"));
    window.send(Event::PointerMoved(window.at("T3")));
    let [from, to] = ["T2", "T3"].map(|id| window.tower(id).position.unwrap());
    assert!(window.says(&crate::report::figures::length((from.x - to.x).hypot(from.y - to.y))));
    window.click(window.at("T3"));
    window.click(window.at("T3"));
    window.key(NONE, Key::Escape);
    window.click(window.at("T4"));
    assert_eq!(window.network().links.iter().map(|link| (link.from, link.to)).collect::<Vec<_>>(), [(0, 1), (1, 2)]);
    window.press("Run");
    assert!(window.says("100% of traffic served") && window.says("on assumed figures"));
}

#[test]
fn a_drag_moves_the_selection_in_one_step_or_else_pans() {
    let mut window = Window::on(&two_valleys());
    let (mill, bridge, by) = (window.at("Mill"), window.at("Bridge"), vec2(30.0, -40.0));
    window.drag(mill, mill + by, NONE);
    assert!(window.at("Mill").distance(mill + by) < 0.1 && window.at("Bridge") == bridge);
    window.expect_one_step_from(&two_valleys());

    window.click_with(bridge, PointerButton::Primary, Modifiers::SHIFT);
    window.drag(bridge, bridge - by, NONE);
    assert!(window.at("Mill").distance(mill) < 0.1);
    window.key(Modifiers::SHIFT, Key::ArrowRight);
    assert!(window.at("Mill").distance(mill + vec2(8.0, 0.0)) < 0.1);

    let (before, mill, corner) = (window.network().clone(), window.at("Mill"), window.spot(0.1, 0.2));
    window.drag(corner, corner + by, NONE);
    assert!(window.at("Mill").distance(mill + by) < 0.1 && *window.network() == before);
}

#[test]
fn the_wheel_zooms_around_the_pointer_and_home_fits() {
    let mut window = Window::on(&two_valleys());
    let (mill, bridge) = (window.at("Mill"), window.at("Bridge"));
    window.harness.hover_at(mill);
    let (unit, phase, source) = (egui::MouseWheelUnit::Point, egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
    window.send(Event::MouseWheel { unit, delta: vec2(0.0, 120.0), phase, source, modifiers: NONE });
    assert!(window.at("Mill").distance(mill) < 0.1 && window.at("Bridge").distance(mill) > 1.5 * bridge.distance(mill));
    assert!(window.says("Load 70 Mbit/s"));
    window.key(NONE, Key::Home);
    assert_eq!(window.at("Bridge"), bridge);
}

#[test]
fn click_shift_click_box_and_select_all() {
    let mut window = Window::on(&two_valleys());
    window.click(window.at("Mill"));
    window.click_with(window.at("Bridge"), PointerButton::Primary, Modifiers::SHIFT);
    assert_eq!(window.selected(), ["Mill", "Bridge"]);
    window.click_with(window.at("Mill"), PointerButton::Primary, Modifiers::SHIFT);
    let (from, to) = (window.at("Exchange") - vec2(20.0, 40.0), window.at("Market") + vec2(20.0, 40.0));
    window.drag(from, to, Modifiers::SHIFT);
    assert_eq!((window.selected(), window.state().selection().links.len()), (vec!["Exchange", "Market", "Bridge"], 1));
    window.press("Box");
    window.drag(from, to, NONE);
    assert_eq!(window.selected(), ["Exchange", "Market"]);
    window.key(CTRL, Key::A);
    assert_eq!(window.selected().len(), 12);
    window.key(NONE, Key::Escape);
    window.click(window.at("Exchange").lerp(window.at("Market"), 0.5));
    window.key(NONE, Key::Delete);
    assert_eq!(window.network().links, two_valleys().links[1..]);
}

#[test]
fn towers_that_share_a_position_can_each_be_picked() {
    let mut network = two_valleys();
    (network.towers[4].position, network.towers[5].position) = (network.towers[3].position, network.towers[3].position);
    let mut window = Window::on(&network);
    let mut picked = std::collections::BTreeSet::new();
    for _ in 0..3 {
        window.click(window.at("Mill"));
        picked.insert(window.selected()[0].to_owned());
    }
    assert!(picked.iter().eq(["Church Hill", "Mill", "Ski Lift"]) && window.says("At the same position"));
    window.key(NONE, Key::Z);

    assert!(window.at("Mill").distance(window.at("Ski Lift")) > 12.0);
    assert_eq!(window.network(), &network);
}

#[test]
fn copy_paste_duplicate_cut_and_delete() {
    let mut window = Window::on(&two_valleys());
    window.click(window.at("Mill"));
    window.click_with(window.at("Church Hill"), PointerButton::Primary, Modifiers::SHIFT);
    window.send(Event::Copy);
    let target = window.spot(0.2, 0.2);
    window.harness.hover_at(target);
    window.send(Event::Paste(window.copied.clone()));
    assert_eq!(window.selected(), ["Mill-2", "Church Hill-2"]);
    assert!(window.at("Mill-2").lerp(window.at("Church Hill-2"), 0.5).distance(target) < 0.1);
    assert_eq!(window.network().links.len(), two_valleys().links.len() + 1);
    window.expect_one_step_from(&two_valleys());

    window.key(CTRL, Key::D);
    assert_eq!(window.network().towers.len(), 16);
    window.send(Event::Cut);
    assert!(window.network().towers.len() == 14 && window.copied.contains("Mill-2-2"));
    let before = window.network().clone();
    window.click(window.at("Market"));
    window.key(NONE, Key::Delete);
    window.expect_one_step_from(&before);
    window.send(Event::Paste("Dear all".into()));
    assert!(window.says("holds no towers"));
}

#[test]
fn the_context_menu_marks_towers_and_adds_one() {
    let mut window = Window::on(&two_valleys());
    for (item, role) in [
        ("Mark as existing fibre", TowerRole::Existing),
        ("Mark as forbidden", TowerRole::Forbidden),
        ("Mark as required", TowerRole::Required),
    ] {
        window.click_with(window.at("High Farm"), PointerButton::Secondary, NONE);
        window.press(item);
        assert_eq!(window.tower("High Farm").role, role);
    }
    window.press("Run");
    assert!(window.plan().record.sinks.contains(&"High Farm".into()));
    let spot = window.spot(0.15, 0.2);
    window.click_with(spot, PointerButton::Secondary, NONE);
    window.press("Add a tower here");
    assert!(window.at("T13").distance(spot) < 0.1);
}

#[test]
fn search_flies_to_a_tower() {
    let mut window = Window::on(&two_valleys());
    window.key(CTRL, Key::F);
    window.send(Event::Text("gate".into()));
    window.key(NONE, Key::ArrowDown);
    window.key(NONE, Key::Enter);
    assert_eq!(window.selected(), ["South Gate"]);
    assert!(window.at("South Gate").distance(window.spot(0.5, 0.5)) < 20.0);
}

#[test]
fn a_tower_shows_its_path_and_a_site_whom_it_serves() {
    let mut window = Window::on(&two_valleys());
    window.click(window.at("North Gate"));
    let trace = &window.state().focus().unwrap().trace;
    assert_eq!((trace.links.len(), trace.towers[0].0), (2, window.index("Exchange")));
    window.press("Exchange 50 Mbit/s");
    assert!(window.says("It serves") && window.state().focus().unwrap().trace.towers.len() > 2);
}

#[test]
fn towers_take_the_colour_and_size_of_each_measure() {
    let mut window = Window::on(&two_valleys());
    window.press("Run");
    let looks = |window: &Window| {
        let (state, theme) = (window.state(), crate::app::theme::Theme::of(&window.harness.ctx));
        let measures = [state.preferences.colour_by, state.preferences.size_by];
        let look = crate::app::canvas::Look::new(state.network(), state.current_plan(), measures, theme);
        look.towers.iter().map(|mark| (mark.colour, mark.size)).collect::<Vec<_>>()
    };
    for measure in &Measure::ALL[1..] {
        for menu in ["Colour towers by", "Size towers by"] {
            let before = looks(&window);
            window.choose(&["Map style", menu, measure.label()]);
            assert_ne!(looks(&window), before, "{menu} {measure:?}");
        }
    }
}

#[test]
fn a_layout_is_marked_and_never_saved() {
    let mut network = two_valleys();
    network.towers[3].position = None;
    assert!(Window::on(&network).says("1 tower with no position"));
    network.towers.iter_mut().for_each(|tower| tower.position = None);
    let mut window = Window::on(&network);
    assert!(window.says("Automatic layout"));
    let goal = window.spot(0.1, 0.3);
    window.drag(window.at("Mill"), goal, NONE);
    assert!(window.at("Mill").distance(goal) < 0.1);
    window.key(CTRL, Key::S);
    assert_eq!(formats::read(&window.folder.path().join("network.ron")).unwrap(), network);
}

#[test]
fn help_lists_every_shortcut_and_no_two_clash() {
    let mut window = Window::on(&two_valleys());
    window.key(NONE, Key::F1);
    for entry in ACTIONS.iter().filter(|entry| entry.shortcut.is_some()) {
        assert!(window.says(entry.label.trim_end_matches('…')));
        assert_eq!(ACTIONS.iter().filter(|other| other.shortcut == entry.shortcut).count(), 1);
    }
    window.choose(&["Close", "Help", "About Backhaul", "Close", "View", "Theme", "Light"]);
    assert_eq!(window.harness.ctx.theme(), egui::Theme::Light);
}

#[test]
fn tab_reaches_every_control() {
    let mut window = Window::on(&two_valleys());
    window.click(window.at("Mill"));
    let mut reached = std::collections::HashSet::new();
    for _ in 0..120 {
        window.harness.key_press(Key::Tab);
        (0..2).for_each(|_| window.step());
        reached.extend(
            window.harness.query_all(by().predicate(|node| node.is_focused())).map(|node| node.accesskit_node().id()),
        );
    }
    for node in window.harness.query_all(by().predicate(|node| egui::accessibility::is_input(node.role()))) {
        let node = node.accesskit_node();
        assert!(
            node.is_disabled() || node.role() == Role::Splitter || reached.contains(&node.id()),
            "{:?}",
            node.label()
        );
    }
}

#[test]
fn a_small_window_keeps_its_map_and_its_inspector() {
    let mut window = Window::on(&two_valleys());
    window.harness.set_size(vec2(640.0, 360.0));
    window.settle();
    assert!(window.harness.get_by_role(Role::Canvas).rect().area() > 0.4 * 640.0 * 360.0);
    window.click(window.at("Mill"));
    window.enter("Load", "9");
    assert_eq!(window.tower("Mill").load.mbps(), 9.0);
}

/// Nothing here waits for background work, so gestures meet plans and findings that are out of date.
#[test]
fn hasty_random_gestures_can_all_be_undone() {
    let (mut window, mut rng) = (Window::on(&two_valleys()), fastrand::Rng::with_seed(1));
    window.press("Towers");
    let tools = [Key::V, Key::B, Key::T, Key::L, Key::F, Key::Delete, Key::Escape, Key::F5, Key::Home];
    let with_ctrl = [Key::Z, Key::Z, Key::Y, Key::D, Key::T, Key::L, Key::G, Key::K, Key::Period];
    for _ in 0..200 {
        let towers = &window.network().towers;
        let on_tower = rng.choice(towers).map(|tower| window.at(&tower.id)).filter(|_| rng.bool());
        let on_map = egui::Rect::from_two_pos(window.spot(0.05, 0.3), window.spot(0.9, 0.85));
        let at = on_map.clamp(on_tower.unwrap_or(on_map.lerp_inside(vec2(rng.f32(), rng.f32()))));
        match rng.u8(..6) {
            0 => window.harness.key_press(tools[rng.usize(..tools.len())]),
            1 => window.harness.key_press_modifiers(CTRL, with_ctrl[rng.usize(..with_ctrl.len())]),
            2 => [true, false].into_iter().for_each(|down| window.button(at, PointerButton::Primary, down, NONE)),
            _ => window.button(at, PointerButton::Primary, rng.bool(), [NONE, NONE, Modifiers::SHIFT][rng.usize(..3)]),
        }
        window.step();
        assert_eq!(window.network().validate(), Ok(()));
    }
    assert_ne!(window.network(), &two_valleys());
    window.key(CTRL, Key::Period);
    while window.state().project.undo_label().is_some() {
        window.harness.key_press_modifiers(CTRL, Key::Z);
        window.step();
    }
    assert!(window.network() == &two_valleys() && window.state().project.plans().is_empty());
}

#[test]
fn a_link_is_picked_along_its_course_and_the_course_goes_along_with_its_towers() {
    let at = |x, y| crate::network::Position { x, y };
    let tower = |id, x| crate::network::Tower { position: Some(at(x, 0.0)), ..crate::network::Tower::new(id) };
    let course = vec![at(0.0, 0.0), at(0.0, 500.0), at(1000.0, 500.0), at(1000.0, 0.0)];
    let links = vec![crate::network::Link { course, ..crate::network::Link::with_default_capacity(0, 1) }];
    let mut window =
        Window::on(&Network { towers: vec![tower("A", 0.0), tower("B", 1000.0)], links, ..Network::default() });
    let (a, b) = (window.at("A"), window.at("B"));
    let (chord, bend) = (a.lerp(b, 0.5), a.lerp(b, 0.5) - vec2(0.0, (b.x - a.x) / 2.0));
    window.click(chord);
    assert!(window.state().selection().links.is_empty());
    window.click(bend);
    assert_eq!(window.state().selection().links.len(), 1);

    window.click(a);
    window.click_with(b, PointerButton::Primary, Modifiers::SHIFT);
    window.drag(a, a + vec2(20.0, 30.0), NONE);
    window.click(bend + vec2(20.0, 30.0));
    assert_eq!(window.state().selection().links.len(), 1);
    assert!((window.network().link_length_m(&window.network().links[0]).unwrap() - 2000.0).abs() < 0.1);
}
