//! The spectral stages against their definitions.

mod claims;

use std::f64::consts::PI;

use proptest::prelude::*;

use super::curves::Curves;
use super::spectrum::{GROUP, Group, Transform, squared_distance, squared_length};
use super::*;
use crate::sequence::{Strand, Strands};
use crate::testing::{Dna, cases, genome, reverse_complement};

fn dna(bases: &[u8]) -> Letters {
    Letters::dna(genome(&[bases]), false)
}

fn coded(bytes: &[u8], code: &Code) -> Letters {
    Letters::coded(genome(&[bytes]), bytes, code, false)
}

/// With the curves sampled at every letter.
fn plan(window: usize, fragment: usize, step: usize, coefficients: usize, raw: bool) -> Plan {
    let (row_step, strands) = (2 * step, Strands::Both);
    Plan {
        window,
        fragment,
        step,
        coefficients,
        row_step,
        grain: 1,
        epsilon: None,
        raw,
        strands,
        ..Plan::new(Sides::new(&dna(b"ACGT"), None), &Options::default()).unwrap()
    }
}

fn first_spectrum(letters: &Letters, plan: &Plan, transform: &Transform) -> Vec<Group> {
    transform.spectra(Level::best(), &Curves::new(letters, plan), &[letters.offsets().start])
}

/// The paper's coefficients of the GC and GA curves of the fragment that `bases` begins with.
fn defined_coefficients(bases: &[u8], plan: &Plan) -> [Vec<f64>; 2] {
    [b"GC", b"GA"].map(|counted| {
        let content = |window: &[u8]| window.iter().filter(|base| counted.contains(base)).count() as f64;
        let curve: Vec<f64> = bases.windows(plan.window).take(plan.fragment).map(content).collect();
        let coefficient = |order: usize| {
            let wave = |index: usize| (PI * order as f64 * (index as f64 + 0.5) / curve.len() as f64).cos();
            let length = (0..curve.len()).map(|index| wave(index).powi(2)).sum::<f64>().sqrt();
            curve.iter().enumerate().map(|(index, value)| value * wave(index) / length).sum()
        };
        (0..plan.coefficients).map(coefficient).collect()
    })
}

/// Every pair that is compared, with its distance by the paper's definition. The inverted
/// fragments are taken from the inverted sequence.
fn defined_distances(a: &[u8], b: &[u8], plan: &Plan) -> Vec<((usize, usize, Strand), f64)> {
    let starts = |bases: &[u8], step| (0..(bases.len() + 1).saturating_sub(plan.span())).step_by(step);
    let row = |start: usize| {
        let bases = &b[start..start + plan.span()];
        [(Strand::Forward, bases.to_vec()), (Strand::Reverse, reverse_complement(bases))]
            .map(|(strand, bases)| (start, strand, defined_coefficients(&bases, plan)))
    };
    let rows: Vec<_> = starts(b, plan.row_step).flat_map(row).collect();
    let mut distances = Vec::new();
    for column in starts(a, plan.step) {
        let own = defined_coefficients(&a[column..], plan);
        for (row, strand, other) in &rows {
            let on_curve = |curve: usize| {
                own[curve].iter().zip(&other[curve]).map(|(x, y)| (x - y).powi(2)).sum::<f64>()
            };
            distances.push(((column, *row, *strand), on_curve(0).max(on_curve(1)).sqrt()));
        }
    }
    distances
}

/// The dots by exact distances alone, with no screen and no blocks.
fn unscreened_dots(fragments: &Fragments, epsilon: f32) -> Vec<Dot> {
    let (transform, mut dots) = (&fragments.transform, Vec::new());
    for &a in &fragments.columns {
        let column = fragments.column_spectra(Level::Portable, &[a]);
        for (index, &b) in fragments.rows.iter().enumerate() {
            for &(strand, ref spectra) in &fragments.row_spectra {
                let row = spectra[index * transform.groups()..].chunks(transform.groups_per_curve());
                let curves = column.chunks(transform.groups_per_curve()).zip(row);
                let largest = curves.map(|(a, b)| squared_distance(a, b)).fold(0.0, f32::max);
                if largest < epsilon * epsilon && b >= fragments.first_partner(a, strand) {
                    dots.push(Dot { a, b, strand, distance: largest.sqrt() });
                }
            }
        }
    }
    dots
}

#[test]
fn the_curves_of_the_example_are_as_documented() {
    let (letters, plan) = (dna(b"GGATCA"), plan(3, 2, 1, 2, true));
    let counts = |curve: &Vec<f32>| curve.iter().map(|value| value + 1.5).collect::<Vec<_>>();
    let curves: Vec<_> = Curves::new(&letters, &plan).samples.iter().map(counts).collect();
    assert_eq!(curves, [[2.0, 1.0, 1.0, 1.0], [3.0, 2.0, 1.0, 1.0]]);
}

#[test]
fn chosen_sizes_are_kept_or_rounded_to_the_grain() {
    let letters = dna(&Dna::new(1).random(100_000));
    let sizes = |window, fragment, step, coefficients| {
        let [window, fragment, step, coefficients] = [window, fragment, step, coefficients].map(Some);
        let options = Options { window, fragment, step, coefficients, ..Options::default() };
        let plan = Plan::new(Sides::new(&letters, None), &options).unwrap();
        [plan.window, plan.fragment, plan.step, plan.coefficients, plan.grain]
    };
    assert_eq!(sizes(200, 4000, 200, 200), [200, 4000, 200, 200, 10]);
    assert_eq!(sizes(2400, 24_000, 600, 12), [2400, 24_000, 600, 12, 600]);
    assert_eq!(sizes(200, 4001, 199, 20), [200, 3960, 198, 20, 99]);
}

proptest! {
    #![proptest_config(cases(48))]
    #[test]
    fn a_sequence_is_recovered_from_its_curves_and_first_window(text in "[a-z ]{1,300}|[ab]{1,300}|\\PC{1,200}", window in 1..40_usize) {
        let (text, plan) = (text.as_bytes(), plan(window.min(text.len()), 2, 1, 2, true));
        let code = Code::balanced(&count_bytes([text]));
        let letters = coded(text, &code);
        let curves = Curves::new(&letters, &plan).samples;

        let mut codes: Vec<u8> = text[..plan.window].iter().filter_map(|&byte| code.of(byte)).collect();
        for start in 1..curves[0].len() {
            // A step of a curve is the bit that enters less the bit that leaves.
            let entering = |bit: usize| curves[bit][start] - curves[bit][start - 1] + f32::from(codes[start - 1] >> bit & 1);
            codes.push((0..code.curves).map(|bit| (entering(bit) as u8) << bit).sum());
        }
        let letter = |&bits: &u8| (0..=255).find(|&byte| code.of(byte) == Some(bits)).unwrap();
        prop_assert_eq!(codes.iter().map(letter).collect::<Vec<u8>>(), text);
    }

    #[test]
    fn parseval_s_identity_holds(seed: u64, window in 1..50_usize, fragment in 2..200_usize) {
        let plan = plan(window, fragment, 1, fragment, true);
        let (letters, transform) = (dna(&Dna::new(seed).random(plan.span())), Transform::raw(&plan, 2));
        let spectrum = first_spectrum(&letters, &plan, &transform);
        for (curve, coefficients) in Curves::new(&letters, &plan).samples.iter().zip(spectrum.chunks(transform.groups_per_curve())) {
            let energy: f32 = curve.iter().map(|value| value * value).sum();
            prop_assert!((squared_length(coefficients) - energy).abs() <= 1e-4 * energy);
        }
    }

    #[test]
    fn transformed_coefficients_are_those_of_the_transformed_sequence(
        seed: u64, window in 1..50_usize, samples in 20..150_usize, grain in 1..5_usize, raw: bool, is_dna: bool,
    ) {
        let plan = Plan { grain, ..plan(window, samples * grain, grain, samples / 2, raw) };
        let bases = Dna::new(seed).random(plan.span());
        let [letters, inverted] = match is_dna {
            true => [dna(&bases), dna(&reverse_complement(&bases))],
            false => [bases.clone(), bases.iter().rev().copied().collect()].map(|bytes| coded(&bytes, &Code::protein())),
        };
        let mut transform = Transform::raw(&plan, letters.curves);
        if !raw {
            transform = transform.normalised(&plan, &[(&Curves::new(&letters, &plan), &[letters.offsets().start])]);
        }
        let transformed = transform.inverted(&first_spectrum(&letters, &plan, &transform), &letters);
        prop_assert!(transformed.iter().any(|group| *group != [0.0; GROUP]));
        prop_assert_eq!(transformed, first_spectrum(&inverted, &plan, &transform));
    }

    #[test]
    fn raw_dots_are_those_of_the_definition(seed: u64, window in 1..20_usize, fragment in 16..70_usize, step in 1..5_usize, coefficients in 2..16_usize) {
        let (mut random, plan) = (Dna::new(seed), plan(window, fragment, step, coefficients, true));
        let a = random.random(200);
        let b = [random.substituted(&a[..100], 5), reverse_complement(&a[100..])].concat();
        let mut distances = defined_distances(&a, &b, &plan);
        distances.sort_by(|x, y| x.1.total_cmp(&y.1));
        // In a gap between two distances, so that rounding decides nothing.
        let count = (distances.len() / 50..).find(|&index| distances[index + 1].1 > 1.001 * distances[index].1 + 1e-3).unwrap() + 1;
        let epsilon = distances[count - 1].1.midpoint(distances[count].1);
        distances.truncate(count);
        distances.sort_by_key(|(pair, _)| *pair);

        let (a, b) = (dna(&a), dna(&b));
        let (fragments, first) = (Fragments::new(Sides::new(&a, Some(&b)), &plan), a.offsets().start);
        let dots = Comparer::new(&fragments, epsilon as f32).dots(Level::best(), &fragments.columns);
        prop_assert_eq!(dots.len(), count);
        for (dot, (pair, distance)) in dots.iter().zip(distances) {
            prop_assert_eq!((dot.a - first, dot.b - first, dot.strand), pair);
            prop_assert!((f64::from(dot.distance) - distance).abs() < 1e-3);
        }
    }

    #[test]
    fn the_screen_loses_no_dot_on_any_level(
        seed: u64, coefficients in 2..140_usize, epsilon in 0.3..1.6_f32, raw: bool, is_dna: bool, is_self: bool,
        strands in prop::sample::select(vec![Strands::Both, Strands::Only(Strand::Forward), Strands::Only(Strand::Reverse)]),
    ) {
        let (mut random, plan) = (Dna::new(seed), Plan { strands, ..plan(3, 150, 3, coefficients, raw) });
        let unit = random.random(240);
        let bases = [&unit[..], &[b'A'; 200], &random.substituted(&unit, 20), &[b'N'; 150], &reverse_complement(&unit)].concat();
        let [a, b] = [&bases[..], &bases[120..]].map(|bases| if is_dna { dna(bases) } else { coded(bases, &Code::protein()) });
        let fragments = Fragments::new(Sides::new(&a, (!is_self).then_some(&b)), &plan);
        let epsilon = if raw { 9.0 * epsilon } else { epsilon };
        let expected = unscreened_dots(&fragments, epsilon);
        for level in crate::testing::levels() {
            prop_assert!(Comparer::new(&fragments, epsilon).dots(level, &fragments.columns) == expected, "{}", level.name());
        }
        prop_assert_eq!(fragments.pair_count(), unscreened_dots(&fragments, f32::INFINITY).len() as u64);
    }

    #[test]
    fn any_sizes_give_segments_within_their_records(
        records in prop::collection::vec("([ACGT]{0,90}|(ACG){20,60}|(AT){40,200}|N{0,70}|[acgt]{40}){0,5}", 1..4),
        window in prop::option::of(1..60_usize),
        fragment in prop::option::of(2..300_usize),
        step in prop::option::of(1..90_usize),
        raw: bool, is_dna: bool, is_self: bool, skip_lowercase: bool,
    ) {
        let letters = || match is_dna {
            true => Letters::dna(genome(&records), skip_lowercase),
            false => Letters::coded(genome(&records), records.concat().as_bytes(), &Code::protein(), skip_lowercase),
        };
        let (a, b) = (letters(), letters());
        let sides = Sides::new(&a, (!is_self).then_some(&b));
        let plan = Plan::new(sides, &Options { size: 100, window, fragment, step, raw, ..Options::default() }).unwrap();
        let found = dotplot(sides, &plan, Extras { dots_in_arrays: true, rectangles: true }, &Progress::default(), |_| Ok(())).unwrap();
        let with_fewer_dots = dotplot(sides, &plan, Extras { dots_in_arrays: false, rectangles: true }, &Progress::default(), |_| Ok(())).unwrap();
        prop_assert_eq!(&with_fewer_dots.segments, &found.segments);
        let points = found.integral.points();
        prop_assert!(points.is_sorted_by(|a, b| a.epsilon < b.epsilon && a.integral <= b.integral + 1e-9));
        prop_assert_eq!(points.iter().filter(|point| point.is_chosen).count(), 1);
        for segment in found.segments {
            for stretch in [&segment.a, &segment.b] {
                prop_assert!(stretch.len() >= plan.shortest_segment && stretch.end <= a.genome.record_around(stretch.start).end);
            }
            prop_assert!(0.0 < segment.identity && segment.identity <= 100.0);
            prop_assert!(!is_self || segment.form == Form::Rectangle || segment.a.start < segment.b.start);
        }
    }
}
