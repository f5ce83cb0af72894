//! A recording holds one shape in a stream and one type in a fact, and an instrument may change either in mid-run.
//! What does not fit gets a name of its own, so that every journal can be finished.

use sonolith_waveform::{Fact, Shot, Stream, fact};
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Reconciler {
    streams: Vec<Arc<Stream>>,
    /// For each stream and fact: whether it is text, and how many values it has room for.
    facts: HashMap<String, HashMap<String, (bool, usize)>>,
}

fn form(fact: &Fact) -> (bool, usize) {
    match fact {
        Fact::Number(_) => (false, 1),
        Fact::Text(_) => (true, 1),
        Fact::Numbers(numbers) => (false, numbers.len()),
        Fact::Texts(texts) => (true, texts.len()),
    }
}

impl Reconciler {
    /// The stream under a name that no stream of another shape has: `pulse`, else `pulse-2`, and so on.
    pub(crate) fn stream(&mut self, stream: &Stream) -> Arc<Stream> {
        let shape = |s: &Stream| (s.kind, s.channels, s.samples, s.sample_type);
        let base = if matches!(&*stream.name, "" | ".") { "_".into() } else { stream.name.replace(['/', '\0'], "_") };
        let mut names = (1..).map(|n| if n == 1 { base.clone() } else { format!("{base}-{n}") });
        let mut stream = stream.clone();
        let is_free = |name: &String| self.streams.iter().all(|s| s.name != *name || shape(s) == shape(&stream));
        stream.name = names.find(is_free).unwrap_or_default();
        let forms = self.facts.entry(stream.name.clone()).or_default();
        for (name, fact) in stream.facts.iter() {
            forms.entry(name.into()).or_insert(form(fact));
        }
        let stream = Arc::new(stream);
        self.streams.push(stream.clone());
        stream
    }

    /// The shot, with any fact that has turned to text or grown longer under another name.
    pub(crate) fn shot(&mut self, mut shot: Shot) -> Shot {
        let Some(forms) = self.facts.get_mut(&shot.stream().name) else { return shot };
        let mut misfits = Vec::new();
        for (name, (is_text, length)) in shot.facts.iter().map(|(name, fact)| (name, form(fact))) {
            let least_room = if [fact::GAIN, fact::ZERO].contains(&name) { shot.stream().channels } else { 1 };
            match forms.get(name) {
                None => _ = forms.insert(name.into(), (is_text, length)),
                Some(&(was_text, room)) if is_text && !was_text || length > room.max(least_room) => {
                    misfits.push((
                        name.to_owned(),
                        format!("{name}_{length}_{}", if is_text { "texts" } else { "numbers" }),
                    ));
                }
                Some(_) => {}
            }
        }
        for (name, other) in misfits {
            if let Some(fact) = shot.facts.remove(&name) {
                shot.facts.set(other, fact);
            }
        }
        shot
    }
}
