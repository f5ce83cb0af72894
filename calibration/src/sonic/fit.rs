//! Making the networks of `sonolith_processing::sonic` again, from nothing.

use super::holes::{Family, Hole};
use super::records::Record;
use super::train::{Case, train};
use super::{Population, Run, each_run};
use anyhow::{Context, Result};
use sonolith_processing::sonic::score::{Candidate, Networks, Question};
use sonolith_processing::sonic::{Choices, Sonic};
use std::path::Path;
use std::sync::Arc;

/// Some candidates are scored on the answers to other questions, so the networks are fitted in rounds. Each round
/// measures the whole population with the networks so far.
const ROUNDS: [&[Question]; 4] = {
    use Question::*;
    [&[Compressional, Steel], &[Flexural], &[Compressional, Refracted], &[ShearQ, CompressionalLoss]]
};

/// Qp is fitted on beds of these numbers of depths, in turn.
const BED_STATIONS: [u64; 8] = [1, 1, 2, 3, 5, 8, 8, 14];

fn truths(question: Question, candidates: &[Candidate], hole: &Hole, record: &Record) -> Option<Vec<f64>> {
    let truth = match question {
        Question::Compressional => -record.vp_m_s.ln(),
        Question::Flexural => -record.vs_m_s.ln(),
        Question::Refracted => (record.vs_m_s > hole.fluid.vp_m_s).then(|| -record.vs_m_s.ln())?,
        // Its slowness is of no interest, so any candidate in its range is right.
        Question::Steel => {
            let rings = matches!(hole.family, Family::FreePipe | Family::Collar);
            return rings.then(|| candidates.iter().map(|candidate| candidate.value).collect());
        }
        Question::ShearQ => hole.rock.qs.ln(),
        // The first feature is the logarithm of the decay that a Q of one would cause.
        Question::CompressionalLoss => {
            return Some(candidates.iter().map(|one| f64::from(one.features.values[0]).exp() / hole.rock.qp).collect());
        }
    };
    Some(vec![truth; candidates.len()])
}

/// What one run asks of some questions.
fn cases(questions: &[Question], run: &Run, sonic: &mut Sonic) -> Result<Vec<(Question, Case)>> {
    let record = run.record(0)?;
    sonic.scorer().asked = Some(Vec::new());
    sonic.measure(&record.shots, &Choices::default());
    let mut asked = sonic.scorer().asked.take().unwrap_or_default();
    asked.retain(|(question, candidates)| questions.contains(question) && !candidates.is_empty());
    if asked.pop_if(|(question, _)| *question == Question::CompressionalLoss).is_some() {
        let mut levels = run.levels(BED_STATIONS[(run.seed >> 48) as usize % BED_STATIONS.len()], sonic)?;
        sonic.scorer().asked = Some(Vec::new());
        sonic.scorer().pool_qp(&mut levels);
        let pooled = sonic.scorer().asked.take().unwrap_or_default();
        // The windows of a decay are no rivals: each must be right by itself.
        let windows = pooled.get(pooled.len() / 2).into_iter().flat_map(|(_, windows)| windows);
        asked.extend(windows.map(|window| (Question::CompressionalLoss, vec![*window])));
    }
    let case = |(question, candidates): (Question, Vec<Candidate>)| {
        (question, Case { truths: truths(question, &candidates, run.hole, &record), candidates })
    };
    Ok(asked.into_iter().map(case).collect())
}

/// Fits every network to a population, and writes them to `folder`. `say` is told of each one.
pub fn fit(population: &Population, folder: &Path, say: impl Fn(String)) -> Result<()> {
    let mut networks = Networks::default();
    for questions in ROUNDS {
        let so_far = Arc::new(networks.clone());
        let wider = questions.contains(&Question::CompressionalLoss).then(|| population.more_open_holes());
        let mut asked = each_run(wider.as_ref().unwrap_or(population), |sonic, run| {
            sonic.scorer().networks = Arc::clone(&so_far);
            cases(questions, run, sonic)
        })?;
        for &question in questions {
            let of_question = asked.iter_mut().flat_map(|cases| cases.extract_if(.., |case| case.0 == question));
            let mut cases: Vec<Case> = of_question.map(|(_, case)| case).collect();
            let (network, loss) = train(question, &mut cases);
            networks[question as usize] = network.with_context(|| format!("the fit of {question:?} ran away"))?;
            say(format!("{question:?}: {} cases, loss {loss:.3}", cases.len()));
        }
    }
    for ((_, name), network) in Question::ALL.iter().zip(&networks) {
        let path = folder.join(format!("{name}.txt"));
        let text = format!("# Made by `sonolith_calibration::sonic::fit`. Do not edit.\n{}", network.text());
        std::fs::write(&path, text).with_context(|| path.display().to_string())?;
    }
    Ok(())
}
