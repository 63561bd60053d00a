//! A part of a raster in memory, with a pyramid of its greatest heights.

use std::sync::OnceLock;

/// The pyramid's smallest squares are two to this power cells wide.
const BASE: u32 = 2;

/// Heights in metres, row by row.
pub(crate) enum Cells {
    /// [`i16::MIN`] is a void.
    Whole(Vec<i16>),
    /// NaN is a void.
    Real(Vec<f32>),
}

pub(super) struct Block {
    /// Columns and rows.
    pub size: [usize; 2],
    cells: Cells,
    /// Made when it is first asked for. Each level's squares are twice as wide as the last one's.
    pyramid: OnceLock<Vec<Level>>,
}

/// The greatest height in each square, which is infinite if the square has a void.
struct Level {
    columns: usize,
    peaks: Vec<f32>,
}

impl Level {
    /// Of a grid of this size, in squares that are two to the power `shift` wide.
    fn of<T: Copy>(grid: &[T], columns: usize, shift: u32, height: impl Fn(T) -> f32) -> Self {
        let (side, mut peaks) = (1 << shift, Vec::new());
        for rows in grid.chunks(columns * side) {
            // Down the columns first, which the processor does many at a time.
            let mut highest = vec![f32::MIN; columns];
            for row in rows.chunks(columns) {
                highest.iter_mut().zip(row).for_each(|(peak, &cell)| *peak = higher(*peak, height(cell)));
            }
            peaks.extend(highest.chunks(side).map(|square| square.iter().copied().fold(f32::MIN, higher)));
        }
        Self { columns: columns.div_ceil(side), peaks }
    }
}

/// Quicker than [`f32::max`], for numbers that are not NaN.
#[inline]
fn higher(one: f32, other: f32) -> f32 {
    if other > one { other } else { one }
}

impl Block {
    pub fn new(cells: Cells, size: [usize; 2]) -> Self {
        Self { size, cells, pyramid: OnceLock::new() }
    }

    /// NaN for a void.
    #[inline]
    pub fn get(&self, index: usize) -> f32 {
        match &self.cells {
            Cells::Whole(cells) if cells[index] == i16::MIN => f32::NAN,
            Cells::Whole(cells) => cells[index].into(),
            Cells::Real(cells) => cells[index],
        }
    }

    /// With its pyramid, which has one figure for every twelve cells.
    pub fn bytes(&self) -> usize {
        let (count, each) = (self.size[0] * self.size[1], if matches!(self.cells, Cells::Whole(_)) { 2 } else { 4 });
        count * each + count / 12 * size_of::<f32>()
    }

    /// No cell between these two corners is higher. It is infinite if there may be a void.
    #[inline]
    pub fn ceiling(&self, first: [usize; 2], last: [usize; 2]) -> f32 {
        let pyramid = self.pyramid.get_or_init(|| self.make_pyramid());
        // The finest level at which the box reaches into at most four squares each way.
        let side = (last[0] - first[0]).max(last[1] - first[1]).div_ceil(3).next_power_of_two();
        let level = (side.trailing_zeros().saturating_sub(BASE) as usize).min(pyramid.len() - 1);
        let (Level { columns, peaks }, shift) = (&pyramid[level], BASE + level as u32);
        let mut ceiling = f32::MIN;
        for row in first[1] >> shift..(last[1] >> shift) + 1 {
            let squares = &peaks[row * columns + (first[0] >> shift)..row * columns + (last[0] >> shift) + 1];
            ceiling = squares.iter().copied().fold(ceiling, higher);
        }
        ceiling
    }

    fn make_pyramid(&self) -> Vec<Level> {
        let (columns, void) = (self.size[0], f32::INFINITY);
        let base = match &self.cells {
            Cells::Whole(cells) => Level::of(cells, columns, BASE, |it| if it == i16::MIN { void } else { it.into() }),
            Cells::Real(cells) => Level::of(cells, columns, BASE, |it| if it.is_nan() { void } else { it }),
        };
        let coarser =
            |level: &Level| (level.peaks.len() > 1).then(|| Level::of(&level.peaks, level.columns, 1, |it| it));
        std::iter::successors(Some(base), coarser).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ceiling_is_over_every_cell_of_its_box_and_knows_of_voids() {
        let (mut rng, size) = (fastrand::Rng::with_seed(1), [150, 37]);
        let cells = (0..size[0] * size[1]).map(|_| if rng.u16(..900) == 0 { i16::MIN } else { rng.i16(-50..3000) });
        let (block, mut finite) = (Block::new(Cells::Whole(cells.collect()), size), 0);
        for _ in 0..2000 {
            let first = size.map(|count| rng.usize(..count));
            let last = [0, 1].map(|axis| rng.usize(first[axis]..size[axis]));
            let ceiling = block.ceiling(first, last);
            let mut cells = (first[1]..=last[1]).flat_map(|y| (first[0]..=last[0]).map(move |x| y * size[0] + x));
            assert!(ceiling == f32::INFINITY || cells.all(|cell| block.get(cell) <= ceiling));
            finite += usize::from(ceiling.is_finite());
        }
        assert!(finite > 500);
    }
}
