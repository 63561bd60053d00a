//! Sets that are built from one another, so that a dynamic program can tell what its best state chose.

/// A set in [`Unions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SetId(u32);

impl SetId {
    pub const EMPTY: Self = Self(u32::MAX);
}

/// Each set is one member, or the union of two earlier sets with none in common.
#[derive(Debug, Default)]
pub(crate) struct Unions(Vec<[u32; 2]>);

impl Unions {
    pub fn single(&mut self, member: u32) -> SetId {
        self.push([SetId::EMPTY.0, member])
    }

    pub fn union(&mut self, first: SetId, second: SetId) -> SetId {
        match (first, second) {
            (SetId::EMPTY, set) | (set, SetId::EMPTY) => set,
            _ => self.push([first.0, second.0]),
        }
    }

    fn push(&mut self, pair: [u32; 2]) -> SetId {
        self.0.push(pair);
        SetId(self.0.len() as u32 - 1)
    }

    pub fn members(&self, set: SetId) -> Vec<u32> {
        let (mut members, mut open) = (Vec::new(), vec![set.0]);
        while let Some(set) = open.pop() {
            match self.0.get(set as usize) {
                Some(&[first, member]) if first == SetId::EMPTY.0 => members.push(member),
                pair => open.extend(pair.into_iter().flatten()),
            }
        }
        members
    }
}
