//! Sparse vectors, and the rows or columns of a sparse matrix.

/// An index and its coefficient.
pub(crate) type Entry = (u32, f64);

/// Dense values, with a list that holds at least the indices of those that are not zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Vector {
    pub values: Vec<f64>,
    pub indices: Vec<u32>,
}

impl Vector {
    /// All zero, and of this length.
    pub fn reset(&mut self, length: usize) {
        self.indices.drain(..).for_each(|index| self.values[index as usize] = 0.0);
        self.values.resize(length, 0.0);
    }

    /// A sum that cancels stays a hair from zero, so that its index is listed once.
    #[inline]
    pub fn add(&mut self, index: u32, amount: f64) {
        let value = &mut self.values[index as usize];
        if *value == 0.0 {
            self.indices.push(index);
        }
        let sum = *value + amount;
        *value = if sum == 0.0 { 1e-100 } else { sum };
    }

    /// Lists afresh those of the first `count` values that are not zero. The others must be zero.
    pub fn list_first(&mut self, count: usize) {
        self.indices.resize(count + 1, 0);
        let mut listed = 0;
        // With no branch to mispredict.
        for (&value, index) in self.values[..count].iter().zip(0..) {
            self.indices[listed] = index;
            listed += usize::from(value != 0.0);
        }
        self.indices.truncate(listed);
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> + Clone {
        self.indices.iter().map(|&index| (index, self.values[index as usize]))
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    end: u32,
    limit: u32,
}

/// Many lists in one allocation. One that outgrows its place moves to the end.
#[derive(Clone, Debug, Default)]
pub(super) struct Lists {
    spans: Vec<Span>,
    entries: Vec<Entry>,
}

impl Lists {
    /// Makes `count` lists of the given entries, each of which comes with the number of its list.
    pub fn fill(&mut self, count: usize, entries: impl Iterator<Item = (u32, Entry)> + Clone) {
        self.spans.clear();
        self.spans.resize(count, Span::default());
        entries.clone().for_each(|(list, _)| self.spans[list as usize].limit += 1);
        let mut start = 0;
        for span in &mut self.spans {
            *span = Span { start, end: start, limit: start + span.limit };
            start = span.limit;
        }
        self.entries.resize(start as usize, (0, 0.0));
        entries.for_each(|(list, entry)| {
            let span = &mut self.spans[list as usize];
            self.entries[span.end as usize] = entry;
            span.end += 1;
        });
    }

    /// The places in use, and those left behind.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[Entry] {
        let Span { start, end, .. } = self.spans[list];
        &self.entries[start as usize..end as usize]
    }

    pub fn get_mut(&mut self, list: usize) -> &mut [Entry] {
        let Span { start, end, .. } = self.spans[list];
        &mut self.entries[start as usize..end as usize]
    }

    pub fn clear(&mut self, list: usize) {
        self.spans[list].end = self.spans[list].start;
    }

    pub fn push(&mut self, list: usize, entry: Entry) {
        let span = &mut self.spans[list];
        if span.end == span.limit {
            let (start, length) = (self.entries.len() as u32, span.end - span.start);
            self.entries.extend_from_within(span.start as usize..span.end as usize);
            *span = Span { start, end: start + length, limit: start + 2 * length + 4 };
            self.entries.resize(span.limit as usize, (0, 0.0));
        }
        self.entries[span.end as usize] = entry;
        span.end += 1;
    }

    /// Takes an index out of a list, and returns its coefficient.
    pub fn remove(&mut self, list: usize, index: u32) -> f64 {
        let entries = self.get_mut(list);
        let Some(place) = entries.iter().position(|entry| entry.0 == index) else { return 0.0 };
        let coefficient = entries[place].1;
        entries[place] = entries[entries.len() - 1];
        self.spans[list].end -= 1;
        coefficient
    }
}
