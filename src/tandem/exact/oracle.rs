//! The definitions of the exact models, written out with no thought for speed.

use crate::tandem::{Model, Options};

/// Start, end, period and errors.
pub type Found = (usize, usize, usize, usize);

pub fn repeats(text: &[u8], options: &Options) -> Vec<Found> {
    let mut found = match options.model {
        Model::Perfect => perfect(text),
        Model::Columns => canonical(text, options),
        _ => single(text, options),
    };
    found.retain(|&(start, end, period, _)| {
        (options.min_period..=options.max_period).contains(&period) && end - start >= options.min_length
    });
    found.sort_unstable();
    found
}

fn is_match(a: u8, b: u8) -> bool {
    a == b && a != b'N'
}

/// The most errors that `-k` allows and that leave a copy the minimum identity.
fn allowed_errors(options: &Options, period: usize) -> usize {
    let keeps_identity =
        |errors: &usize| (100 * (period - errors)) as f64 >= options.min_identity * period as f64;
    (0..=options.max_errors.min(period)).rfind(keeps_identity).unwrap_or(0)
}

/// Every start, end and period that makes two copies or more.
fn candidates(length: usize) -> impl Iterator<Item = (usize, usize, usize)> {
    let stretches = (0..length).flat_map(move |start| (start + 2..=length).map(move |end| (start, end)));
    stretches.flat_map(|(start, end)| (1..=(end - start) / 2).map(move |period| (start, end, period)))
}

fn perfect(text: &[u8]) -> Vec<Found> {
    let has_period = |start: usize, end: usize, period: usize| {
        end <= text.len() && (start + period..end).all(|at| is_match(text[at], text[at - period]))
    };
    let is_canonical = |&(start, end, period): &(usize, usize, usize)| {
        has_period(start, end, period)
            && (start == 0 || !has_period(start - 1, end, period))
            && !has_period(start, end + 1, period)
            && !(1..period).any(|root| period % root == 0 && has_period(start, start + period, root))
    };
    candidates(text.len()).filter(is_canonical).map(|(start, end, period)| (start, end, period, 0)).collect()
}

fn canonical(text: &[u8], options: &Options) -> Vec<Found> {
    let is_uniform = |start: usize, end: usize, period: usize, member: usize| {
        (start + (member - start) % period..end).step_by(period).all(|at| is_match(text[at], text[member]))
    };
    let errors = |start: usize, end: usize, period: usize| {
        (start..start + period).filter(|&member| !is_uniform(start, end, period, member)).count()
    };
    let is_allowed = |start: usize, end: usize, period: usize| {
        errors(start, end, period) <= allowed_errors(options, period).min(period - 1)
    };
    let has_extraneous = |start: usize, end: usize, period: usize| {
        end - start > 2 * period
            && !(is_uniform(start, end, period, start) && is_uniform(start, end, period, end - 1))
    };
    let can_grow = |start: usize, end: usize, period: usize| {
        (0..=start).rev().take_while(|&from| is_allowed(from, end, period)).any(|from| {
            (end..=text.len())
                .take_while(|&to| is_allowed(from, to, period))
                .any(|to| (from..start).chain(end..to).any(|added| is_uniform(from, to, period, added)))
        })
    };
    let maximal: Vec<Found> = candidates(text.len())
        .filter(|&(start, end, period)| {
            is_allowed(start, end, period)
                && !has_extraneous(start, end, period)
                && !can_grow(start, end, period)
        })
        .map(|(start, end, period)| (start, end, period, errors(start, end, period)))
        .collect();
    let is_primitive = |&(start, end, period, errors): &Found| {
        let includes =
            |other: &&Found| (other.0 == start && other.1 >= end) || (other.1 == end && other.0 <= start);
        maximal.iter().filter(|other| other.2 < period).filter(includes).all(|other| errors < other.3)
    };
    maximal.iter().copied().filter(is_primitive).collect()
}

/// The edit distance of `word` from each prefix of `rest`.
fn edit_distances(word: &[u8], rest: &[u8]) -> Vec<usize> {
    word.iter().fold((0..=rest.len()).collect(), |above: Vec<usize>, &letter| {
        let mut row = vec![above[0] + 1];
        for (at, &other) in rest.iter().enumerate() {
            row.push(
                (above[at] + usize::from(!is_match(letter, other))).min(above[at + 1] + 1).min(row[at] + 1),
            );
        }
        row
    })
}

fn single(text: &[u8], options: &Options) -> Vec<Found> {
    let mut lines: Vec<Found> = Vec::new();
    for period in (1..text.len()).filter(|&period| allowed_errors(options, period) < period) {
        let mut is_open = false;
        for start in 0..text.len() - period {
            let (first, rest) = text[start..].split_at(period);
            let mut seconds: Vec<(usize, usize)> = Vec::new();
            if options.model == Model::Edit {
                seconds.extend(
                    edit_distances(first, &rest[..rest.len().min(2 * period)]).into_iter().enumerate(),
                );
            } else if rest.len() >= period {
                seconds.push((period, first.iter().zip(rest).filter(|&(&a, &b)| !is_match(a, b)).count()));
            }
            seconds.retain(|&(_, errors)| errors <= allowed_errors(options, period));
            is_open &= !seconds.is_empty();
            for (length, errors) in seconds {
                let end = start + period + length;
                match lines.last_mut().filter(|_| is_open) {
                    Some(line) => (line.1, line.3) = (line.1.max(end), line.3.min(errors)),
                    None => lines.push((start, end, period, errors)),
                }
                is_open = true;
            }
        }
    }
    lines
}
