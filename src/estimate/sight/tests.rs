//! Profiles against the formulas, and pairs against profiles.
