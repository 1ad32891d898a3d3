//! The fragments of both inputs: the columns and the rows of the dot matrix.

use super::curves::Curves;
use super::letters::Sides;
use super::plan::Plan;
use super::spectrum::{Group, Transform};
use crate::sequence::Strand;
use crate::simd::Level;

pub struct Fragments<'a> {
    pub sides: Sides<'a>,
    pub plan: &'a Plan,
    pub transform: Transform,
    /// Offsets in A. They are many, so their spectra are computed a block at a time.
    pub columns: Vec<usize>,
    /// Offsets in B.
    pub rows: Vec<usize>,
    /// The spectra of all rows, for each strand that is searched.
    pub row_spectra: Vec<(Strand, Vec<Group>)>,
    a_curves: Curves<'a>,
}

impl<'a> Fragments<'a> {
    pub fn new(sides: Sides<'a>, plan: &'a Plan) -> Self {
        let a_curves = Curves::new(sides.a, plan);
        let own_b_curves = (!sides.is_self_comparison()).then(|| Curves::new(sides.b, plan));
        let b_curves = own_b_curves.as_ref().unwrap_or(&a_curves);
        let (columns, rows) = (a_curves.starts(plan.step), b_curves.starts(plan.row_step));

        let mut transform = Transform::raw(plan, sides.a.curves);
        if !plan.raw {
            transform = transform.normalised(plan, &[(&a_curves, &columns), (b_curves, &rows)]);
        }
        let forward = transform.spectra(Level::best(), b_curves, &rows);
        let reverse = transform.inverted(&forward, sides.b);
        let mut row_spectra = vec![(Strand::Forward, forward), (Strand::Reverse, reverse)];
        row_spectra.retain(|(strand, _)| plan.strands.include(*strand));
        Self { sides, plan, transform, columns, rows, row_spectra, a_curves }
    }

    pub fn column_spectra(&self, level: Level, columns: &[usize]) -> Vec<Group> {
        self.transform.spectra(level, &self.a_curves, columns)
    }

    /// The first offset in B that is compared with the column at `a`. Within one input the row is
    /// the later fragment, and one that is inverted shares no letter with the column.
    #[inline(always)]
    pub fn first_partner(&self, a: usize, strand: Strand) -> usize {
        match strand {
            _ if !self.sides.is_self_comparison() => 0,
            Strand::Forward => a + self.plan.least_shift(),
            Strand::Reverse => a + self.plan.span(),
        }
    }

    /// How many pairs of fragments are compared, each strand counting apart.
    pub fn pair_count(&self) -> u64 {
        let on_strand = |&(strand, _): &(Strand, _)| {
            let columns_before =
                |&b: &usize| self.columns.partition_point(|&a| self.first_partner(a, strand) <= b);
            self.rows.iter().map(columns_before).sum::<usize>() as u64
        };
        self.row_spectra.iter().map(on_strand).sum()
    }
}
