//! Perfect microsatellites. Whatever array one lies in, some line must name its motif.

use super::array::Array;
use super::unit::primitive_root;
use crate::extend::{Cigar, Op};
use crate::simd::Level;
use crate::tandem::contig::Contig;
use crate::tandem::{Grid, Hits, Options};

/// What the default score asks of any array.
const SHORTEST_TRACT: usize = 25;

/// Such a tract matches itself a period later in 19 bases or more, which hold one of these windows.
const WINDOW: usize = 12;
const STEP: usize = SHORTEST_TRACT - Options::MICROSATELLITE_PERIOD - WINDOW + 1;

/// All of them, by start but for overlaps.
pub fn find(contig: Contig, options: &Options, hits: &mut Hits) -> Vec<Array> {
    let periods = 1..options.max_period.min(Options::MICROSATELLITE_PERIOD) + 1;
    let (genome, grid) = (contig.genome, Grid { periods, step: STEP, width: WINDOW, max_mismatches: 0 });
    hits.scan(Level::best(), genome.bases(), &grid, contig.offsets(), contig.end);
    let (mut tracts, mut seen_to) = (Vec::new(), [0; Options::MICROSATELLITE_PERIOD + 1]);
    for (anchor, periods) in hits.by_anchor() {
        for period in periods {
            if anchor < seen_to[period] {
                continue;
            }
            seen_to[period] = anchor + contig.matches_after(anchor, period, usize::MAX);
            let (start, end) =
                (anchor - contig.matches_before(anchor, period, usize::MAX), seen_to[period] + period);
            if end - start < SHORTEST_TRACT
                || (options.skip_lowercase
                    && genome.lowercase().within(start..end).any(|run| run == (start..end)))
            {
                continue;
            }
            let (mut unit, mut cigar) = (Vec::new(), Cigar::default());
            genome.append_upper_case(start..start + period, &mut unit);
            cigar.push(Op::Match, end - start);
            tracts.extend(
                Some(Array::new(start, cigar, primitive_root(unit), 0))
                    .filter(|tract| tract.period() == period),
            );
        }
    }
    tracts
}
