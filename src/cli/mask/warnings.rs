//! Why a mask may not be the one that was meant.

use crate::cli::report::counted;
use crate::find;
use crate::input::Contents;
use crate::mask::Haplotypes;
use crate::sequence::Genome;

pub fn about_haplotypes(haplotypes: &Haplotypes, genome: &Genome) -> String {
    let [record, partner] =
        haplotypes.example.map(|offset| String::from_utf8_lossy(genome.span(offset..offset + 1).name));
    format!(
        "records look like haplotypes or strains of each other, such as '{record}' and '{partner}', so most of {} ({:.1}% of the input) is masked, genes and all; mask each haplotype on its own, set --min-copies above their number, or use --library",
        counted(haplotypes.records, "record"),
        100.0 * haplotypes.bases as f64 / genome.known_count() as f64
    )
}

/// For a file of `--from`, and `--min-copies`.
pub fn about_list(contents: &Contents, copies: usize) -> impl Iterator<Item = String> {
    let foreign_name = &contents.foreign_name;
    let is_thinned = find::Options::MAX_COPIES < copies;
    [
        (contents.repeats() == 0).then(|| "it holds no repeat; check the step that wrote it".into()),
        contents.could_be_bedpe.then(|| {
            "read as BED, as columns 4 to 6 look like counts; if they are second copies, give a file whose name ends in .bedpe".into()
        }),
        (contents.halves > 0 && contents.pairs > 0).then(|| {
            let pairs = counted(contents.halves, "pair");
            format!("only one copy is masked of {pairs}, whose other is in no record of the genome, such as '{foreign_name}'")
        }),
        (contents.unfit_cigars > 0).then(|| {
            let cigars = counted(contents.unfit_cigars, "CIGAR");
            format!("ignored {cigars} of the wrong length; check that the file is whole")
        }),
        (contents.hidden_gaps > 0).then(|| {
            let pairs = counted(contents.hidden_gaps, "pair");
            format!("what lies in the long gaps of {pairs} is masked too, as no CIGAR says where they are; give the PAF of refrain find")
        }),
        (contents.wrapped > 0).then(|| {
            let stretches = counted(contents.wrapped, "interval");
            format!("wrapped {stretches} round the end of a record; unless it is a circle, check that both are of one assembly")
        }),
        (copies > 2 && contents.halves + contents.intervals > 0)
            .then(|| "stretches without a partner or a number of copies are masked whatever --min-copies says".into()),
        (copies > 2 && contents.has_mirror_images).then(|| {
            "it lists pairs both ways, so copies count twice; list each once, as minimap2 -X does".into()
        }),
        (is_thinned && contents.pairs > 0).then(|| {
            format!("copies are counted by their pairs, so these must come from find --max-copies {copies} or more")
        }),
    ]
    .into_iter()
    .flatten()
}
