//! Another implementation of the protocol beside ours, on the same questions and through the same client.

use crate::measure::SEMSUB;
use crate::{questions, shapes};
use semsub_conformance::conform::{Implementation, Process};
use semsub_conformance::protocol::{Features, Op, Question};
use semsub_spec::TypeKind;
use std::io;
use std::time::{Duration, Instant};

/// How long a reply is waited for.
const TIMEOUT: Duration = Duration::from_secs(5);
const RUNS: usize = 3;

/// Prints a row for each input whose name holds `filter`, and of which `command` supports some question.
pub fn compare(command: &[String], filter: &str) -> io::Result<()> {
    let mut ours = Process::spawn(&[SEMSUB, "serve"], TIMEOUT).map_err(io::Error::other)?;
    let mut peer = Process::spawn(command, TIMEOUT).map_err(io::Error::other)?;
    let hello = peer.hello().clone();
    println!("| Input | Questions | semsub, ms | {0}, ms | {0} building, ms |", hello.name);
    println!("| --- | --: | --: | --: | --: |");
    let first: Features =
        hello.features.iter().filter(|&feature| Features::first().contains(feature)).collect();
    let random = [
        ("subtype", Op::Subtype, first),
        ("tally", Op::Tally, first),
        ("kinds", Op::Subtype, hello.features),
    ];
    let random = random.map(|(name, op, features)| {
        (format!("random-{name}"), questions::generated(op, features).take(2000).collect())
    });
    let shapes = shapes::SHAPES.iter().map(|shape| (format!("{}/{}", shape.name, shape.size), shape));
    let shapes = shapes.filter(|(name, _)| name.contains(filter));
    let shapes =
        shapes.map(|(name, shape)| (name, Vec::from_iter(questions::read(&(shape.question)(shape.size)))));
    for (name, mut questions) in random.into_iter().filter(|(name, _)| name.contains(filter)).chain(shapes) {
        questions.retain(|question| hello.supports(question));
        if questions.is_empty() {
            continue;
        }
        let mut replies = peer.ask_all(&questions).into_iter();
        let all = questions.clone();
        questions.retain(|_| matches!(replies.next(), Some(Ok(Ok(_)))));
        let asked = if questions.is_empty() { &all } else { &questions };
        let own = time(&mut ours, asked);
        let building: Vec<_> = questions.iter().map(only_building).collect();
        let [whole, building] = [&questions, &building].map(|questions| time(&mut peer, questions));
        println!("| {name} | {} | {own} | {whole} | {building} |", asked.len());
    }
    Ok(())
}

/// A question with the same types, which needs no search once they are built.
fn only_building(question: &Question) -> Question {
    let parts = question.types().into_iter().cloned().collect();
    let left = TypeKind::Empty.into();
    Question::Subtype { left, right: TypeKind::Tuple(parts).into() }.under(question.declarations().clone())
}

/// The milliseconds of the quickest run, each in a process that has just started.
fn time(process: &mut Process, questions: &[Question]) -> String {
    let any = || TypeKind::Any.into();
    let mut run = || {
        process.restart();
        process.ask(&Question::Subtype { left: any(), right: any() }).ok()?.ok()?;
        let start = Instant::now();
        let replies = process.ask_all(questions);
        replies.iter().all(|reply| matches!(reply, Ok(Ok(_)))).then_some(start.elapsed())
    };
    let times: Option<Vec<Duration>> = (0..RUNS).filter(|_| !questions.is_empty()).map(|_| run()).collect();
    let least = times.and_then(|times| times.into_iter().min());
    least.map_or("no answer".into(), |least| format!("{:.1}", least.as_secs_f64() * 1e3))
}
