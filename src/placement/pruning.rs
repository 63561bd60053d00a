//! The last step of a greedy plan: sites that later ones have made needless close again.

/// Lets `try_close` try each site on `state`, the dearest first, until `stop` says so. A site comes with its price.
pub(super) fn close_idle<State>(
    state: &mut State,
    mut sites: Vec<(usize, f64)>,
    stop: impl Fn(&State) -> bool,
    mut try_close: impl FnMut(&mut State, usize),
) {
    sites.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (site, _) in sites {
        if stop(state) {
            return;
        }
        try_close(state, site);
    }
}
