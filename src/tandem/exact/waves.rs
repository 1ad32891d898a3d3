//! How far an alignment of the sequence with itself gets on each diagonal with 0, 1, … k errors:
//! the paper's waves, from which its P* and S* are read.

use crate::tandem::contig::Contig;

/// Stays negative whatever the errors add to it.
const UNREACHED: isize = isize::MIN / 2;

/// *Rows* count the bases of the earlier copy that an alignment has passed, and its *drift* how many
/// more it has passed of the later copy.
#[derive(Default)]
pub struct Waves {
    /// By errors and then by drift, with a border of unreached diagonals.
    rows: Vec<isize>,
    /// The most rows for each number of errors.
    furthest: Vec<isize>,
    max_drift: isize,
}

/// Where the waves start: `anchor` lies opposite `anchor + shift`.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub contig: Contig<'a>,
    pub anchor: usize,
    pub shift: usize,
    pub max_errors: usize,
    pub has_gaps: bool,
}

impl Waves {
    #[inline(always)]
    pub fn spread<const FORWARD: bool>(&mut self, origin: Origin, max_rows: usize) {
        let Origin { contig, anchor, shift, max_errors, has_gaps } = origin;
        let (earlier_room, later_room) = match FORWARD {
            true => (contig.end - anchor, contig.end - anchor - shift),
            false => (anchor - contig.start, anchor + shift - contig.start),
        };
        self.max_drift = if has_gaps { max_errors as isize } else { 0 };
        self.rows.clear();
        self.rows.resize((max_errors + 1) * self.width(), UNREACHED);
        self.furthest.clear();
        for errors in 0..=max_errors {
            let mut furthest = 0;
            for drift in self.drifts(errors) {
                let at = self.index(errors, drift);
                let start = at.checked_sub(self.width()).map_or(0, |above| {
                    (self.rows[above] + 1).max(self.rows[above + 1] + 1).max(self.rows[above - 1])
                });
                let limit = (earlier_room.min(max_rows) as isize).min(later_room as isize - drift);
                let (start, shift) =
                    (start.min(limit), shift as isize + if FORWARD { drift } else { -drift });
                if shift < 1 || start < 0.max(-drift) {
                    continue;
                }
                let (shift, room) = (shift as usize, (limit - start) as usize);
                let matches = match FORWARD {
                    true => contig.matches_after(anchor + start as usize, shift, room),
                    false => contig.matches_before(anchor - start as usize, shift, room),
                };
                self.rows[at] = start + matches as isize;
                furthest = furthest.max(self.rows[at]);
            }
            self.furthest.push(furthest);
        }
    }

    #[inline(always)]
    pub fn drifts(&self, errors: usize) -> std::ops::Range<isize> {
        let most = self.max_drift.min(errors as isize);
        -most..most + 1
    }

    /// Negative if no alignment gets to that diagonal.
    #[inline(always)]
    pub fn rows(&self, errors: usize, drift: isize) -> isize {
        self.rows[self.index(errors, drift)]
    }

    /// On any diagonal.
    #[inline(always)]
    pub fn furthest(&self, errors: usize) -> isize {
        self.furthest[errors]
    }

    #[inline(always)]
    fn width(&self) -> usize {
        2 * self.max_drift as usize + 3
    }

    #[inline(always)]
    fn index(&self, errors: usize, drift: isize) -> usize {
        errors * self.width() + (self.max_drift + 1 + drift) as usize
    }
}
