//! Finds scripts, runs them in parallel, and gives each a verdict.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{fmt, io, thread};

use ulpine::{Options, Threads};
use walkdir::WalkDir;

use crate::problem::{Problem, Result, printable};
use crate::script::read_file;
use crate::{amberscript, engine, vkscript};

/// Amber's, and VkRunner's.
const EXTENSIONS: [&str; 4] = ["amber", "vkscript", "shader_test", "vk_shader_test"];

/// The scripts in a folder and below it, in order of name. A file is taken whatever its name.
pub fn find_scripts(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.metadata()?.is_dir() {
        return Ok(vec![path.into()]);
    }
    let is_script =
        |path: &Path| path.extension().is_some_and(|it| EXTENSIONS.iter().any(|known| it.eq_ignore_ascii_case(known)));
    // Hidden files include the `._name` companions that macOS leaves in archives.
    let is_visible =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut scripts = Vec::new();
    for entry in WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_visible) {
        match entry {
            Ok(entry) if !entry.file_type().is_dir() && is_script(entry.path()) => scripts.push(entry.into_path()),
            Err(error) if error.loop_ancestor().is_none() => return Err(error.into()),
            _ => {}
        }
    }
    Ok(scripts)
}

/// How scripts are run.
pub struct Runner {
    /// How their shaders are compiled.
    pub options: Options,
    /// Their dispatches and draws run on these, and as many scripts run at once.
    pub threads: Threads,
    /// How long a dispatch or a draw may take, unless its script says.
    pub timeout: Duration,
    /// How often each is run. It must pass every time.
    pub repeat: u32,
}

impl Default for Runner {
    fn default() -> Self {
        Self { options: Options::new(), threads: Threads::all(), timeout: Self::DEFAULT_TIMEOUT, repeat: 1 }
    }
}

impl Runner {
    /// Long enough for any sound script, even on an emulated CPU.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

    /// Runs the scripts in parallel, and reports them in the order given.
    pub fn run_all(&self, paths: &[PathBuf], mut report: impl FnMut(Outcome)) {
        let (next, (sender, receiver)) = (&AtomicUsize::new(0), mpsc::channel());
        thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, self.threads.count().min(paths.len())) {
                scope.spawn(move || {
                    let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                    let mut outcomes = claims.map_while(|index| Some((index, self.run(paths.get(index)?))));
                    outcomes.try_for_each(|outcome| sender.send(outcome))
                });
            }
            let (mut early, mut due) = (BTreeMap::new(), 0);
            for (index, outcome) in receiver {
                early.insert(index, outcome);
                while let Some(outcome) = early.remove(&due) {
                    report(outcome);
                    due += 1;
                }
            }
        });
    }

    /// Runs the script in a file.
    pub fn run(&self, path: &Path) -> Outcome {
        let start = Instant::now();
        let verdict = match read_file(path) {
            Ok(bytes) => self.run_bytes(&bytes, path),
            Err(problem) => Verdict::Failed(problem),
        };
        Outcome { path: path.into(), verdict, time: start.elapsed() }
    }

    /// Runs a script, in any encoding of Unicode, as if it were in the file at `path`.
    pub fn run_bytes(&self, bytes: &[u8], path: &Path) -> Verdict {
        let text = ulpine_source::decode(bytes);
        let attempts = || (0..self.repeat).try_for_each(|_| self.attempt(&text, path));
        // A bug that one script finds must not cost the results of the others.
        match panic::catch_unwind(AssertUnwindSafe(attempts)) {
            Ok(Ok(())) => Verdict::Passed,
            Ok(Err(problem)) if problem.is_lack => Verdict::Skipped(problem),
            Ok(Err(problem)) => Verdict::Failed(problem),
            Err(_) => Verdict::Failed(Problem::failure("ulpine panicked; this is a bug")),
        }
    }

    fn attempt(&self, text: &str, path: &Path) -> Result<()> {
        let parse = if text.trim_start().starts_with("#!amber") { amberscript::parse } else { vkscript::parse };
        engine::run(parse(text, path)?, self)
    }
}

/// What became of a script.
#[derive(Debug)]
pub enum Verdict {
    /// It ran to its end, and every check held.
    Passed,
    /// It is malformed, or a check did not hold.
    Failed(Problem),
    /// It needs a feature that ulpine lacks.
    Skipped(Problem),
}

impl Verdict {
    /// `passed`, `failed` or `skipped`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed(_) => "failed",
            Self::Skipped(_) => "skipped",
        }
    }

    /// Why it did not pass.
    pub fn problem(&self) -> Option<&Problem> {
        match self {
            Self::Passed => None,
            Self::Failed(problem) | Self::Skipped(problem) => Some(problem),
        }
    }
}

/// A script and its verdict. It is shown as `FILE:LINE: MESSAGE`, which editors can follow.
#[derive(Debug)]
pub struct Outcome {
    /// The script's file.
    pub path: PathBuf,
    /// What became of it.
    pub verdict: Verdict,
    /// How long it took, compiling included.
    pub time: Duration,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.path.to_string_lossy()))?;
        match self.verdict.problem() {
            Some(Problem { line: Some(line), message, .. }) => write!(f, ":{line}: {message}"),
            Some(Problem { message, .. }) => write!(f, ": {message}"),
            None => Ok(()),
        }
    }
}

/// How many scripts got each verdict.
#[derive(Clone, Copy, Debug)]
pub struct Counts {
    /// Of [`Verdict::Passed`].
    pub passed: usize,
    /// Of [`Verdict::Failed`].
    pub failed: usize,
    /// Of [`Verdict::Skipped`].
    pub skipped: usize,
}

impl Counts {
    /// Counts these.
    pub fn of(outcomes: &[Outcome]) -> Self {
        let count = |name| outcomes.iter().filter(|outcome| outcome.verdict.name() == name).count();
        Self { passed: count("passed"), failed: count("failed"), skipped: count("skipped") }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} passed, {} failed, {} skipped", self.passed, self.failed, self.skipped)
    }
}
