//! Runs one program as a child process, and measures it. Every tool is measured here, alike.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::host::{self, Host, field_in_bytes};
use super::record::{Record, Status};
use crate::machine::addresses;

/// How often to look at the bounds. The clock of a run does not depend on it.
const POLL_PERIOD: Duration = Duration::from_millis(50);
/// How long a signal for a whole job may take to reach us after it has reached the child.
const SIGNAL_DELAY: Duration = Duration::from_millis(250);
/// More output than this is no report.
const MAX_OUTPUT: u64 = 4 << 20;

/// Why a run has no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunError {
    /// The whole experiment is to stop. The run gets no row, so that resuming repeats it.
    Interrupted,
    /// The run gets a row with this status and reason.
    Row(Status, String),
}

impl RunError {
    pub fn failed(reason: impl ToString) -> Self {
        Self::Row(Status::Failed, reason.to_string())
    }
}

/// What one run may take.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub time: Option<Duration>,
    /// Resident bytes.
    pub memory: Option<u64>,
}

impl Bounds {
    fn check(self, time: Duration, memory: u64) -> Result<(), RunError> {
        if let Some(bound) = self.time.filter(|&bound| time > bound) {
            let bound = humantime::format_duration(bound);
            return Err(RunError::Row(Status::OutOfTime, format!("not done after {bound}")));
        }
        if let Some(bound) = self.memory.filter(|&bound| memory > bound) {
            let bound = indicatif::HumanBytes(bound);
            return Err(RunError::Row(Status::OutOfMemory, format!("needs more than {bound}")));
        }
        Ok(())
    }
}

/// What the kernel says that a process took, with the descendants that it waited for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub time: Duration,
    pub cpu_time: Duration,
    pub peak_bytes: u64,
    /// What the hypervisor withheld from our CPUs meanwhile.
    pub stolen_seconds: Option<f64>,
}

impl Cost {
    pub fn copy_to(self, record: &mut Record) {
        record.seconds = Some(self.time.as_secs_f64());
        record.cpu_seconds = Some(self.cpu_time.as_secs_f64());
        record.peak_bytes = Some(self.peak_bytes);
        record.steal_seconds = self.stolen_seconds;
        let worker_seconds = self.time.as_secs_f64() * record.cores.min(record.cpus) as f64;
        record.high_steal = host::is_high_steal(self.stolen_seconds.unwrap_or(0.0), worker_seconds);
    }
}

/// How a process ended, what it wrote and what it cost.
#[derive(Clone, Debug, Default)]
pub struct ProcessOutput {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
    pub cost: Cost,
    /// Why we killed it, if we did.
    pub cut_short: Option<RunError>,
}

impl ProcessOutput {
    /// How a process that gave no result ended, with its first error or else its last line.
    pub fn describe(&self) -> String {
        let how = match (self.status.code(), self.status.signal()) {
            (Some(0), _) => "ended without a result".to_owned(),
            (Some(code), _) => format!("exited with code {code}"),
            (_, Some(libc::SIGKILL)) => {
                "was killed (SIGKILL), perhaps for lack of memory".to_owned()
            }
            _ => format!("crashed with {}", self.status),
        };
        let words = self.error_line().map(|line| format!(": {line}")).unwrap_or_default();
        how + &words
    }

    pub fn error_line(&self) -> Option<String> {
        let lines = || self.stderr.lines().map(str::trim).filter(|line| !line.is_empty());
        let error = lines().find(|line| line.to_ascii_lowercase().contains("error"));
        let line = error.or_else(|| lines().next_back())?;
        Some(line.trim_start_matches("error: ").chars().take(300).collect())
    }
}

/// Runs programs, one at a time, until it is interrupted.
#[derive(Default)]
pub struct Runner {
    pub host: Host,
    pub interrupt: Arc<AtomicBool>,
    /// To be raised when this process goes on after a suspension, as by Ctrl-Z.
    pub continued: Arc<AtomicBool>,
}

impl Runner {
    pub fn run(&self, command: &mut Command, bounds: Bounds) -> Result<ProcessOutput, RunError> {
        loop {
            self.continued.store(false, Relaxed);
            let ended = self.run_once(command, bounds);
            // The clock ran on while we were suspended, so that time would be wrong.
            if !self.continued.load(Relaxed) {
                return ended;
            }
        }
    }

    fn run_once(&self, command: &mut Command, bounds: Bounds) -> Result<ProcessOutput, RunError> {
        self.check_interrupt()?;
        let ended = self.supervise(command, bounds).map_err(|error| {
            RunError::failed(format!("cannot run {}: {error}", command.get_program().display()))
        });
        let signalled = |ended: &ProcessOutput| ended.status.code().is_none_or(|code| code > 128);
        if ended.as_ref().is_ok_and(|ended| ended.cut_short.is_none() && signalled(ended)) {
            // A scheduler that ends a job signals all its processes, in any order. That is no
            // failure of this run, and must leave no row.
            thread::sleep(SIGNAL_DELAY);
        }
        self.check_interrupt()?;
        ended
    }

    fn check_interrupt(&self) -> Result<(), RunError> {
        if self.interrupt.load(Relaxed) { Err(RunError::Interrupted) } else { Ok(()) }
    }

    fn supervise(&self, command: &mut Command, bounds: Bounds) -> io::Result<ProcessOutput> {
        // Files, unlike pipes, never make the child wait for us.
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let group = Cleanup::of_processes()?;
        command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
        isolate_child(command.process_group(group.process_group()));

        let stolen_before = self.host.stolen_seconds();
        let started = Instant::now();
        let mut child = command.spawn()?;
        let pid = child.id();
        let (sender, receiver) = mpsc::channel();
        addresses::spawn("waiter", move || sender.send(wait_for(pid, started)))?;

        let mut cut_short = None;
        let (status, mut cost) = loop {
            if let Ok(waited) = receiver.recv_timeout(POLL_PERIOD) {
                break waited?;
            }
            let resident = bounds.memory.map_or(0, |_| resident_bytes_of_tree(pid));
            let allowed = self.check_interrupt().and(bounds.check(started.elapsed(), resident));
            if let (Err(error), None) = (allowed, &cut_short) {
                cut_short = Some(error);
                // It fails only if the child has just ended by itself.
                let _ = child.kill();
            }
        };
        let stolen = self.host.stolen_seconds().zip(stolen_before);
        cost.stolen_seconds = stolen.map(|(now, before)| (now - before).max(0.0));
        drop(group);
        let cut_short = cut_short.or(bounds.check(cost.time, cost.peak_bytes).err());
        Ok(ProcessOutput {
            status,
            stdout: text_of(stdout)?,
            stderr: text_of(stderr)?,
            cost,
            cut_short,
        })
    }
}

/// A shell command that runs when this is dropped, or when this process dies.
///
/// No handler of ours runs on `SIGKILL`, and `PR_SET_PDEATHSIG` does not reach grandchildren such
/// as a peer's C++ compiler. So the shell waits on a pipe that only we hold open.
pub(super) struct Cleanup {
    shell: Child,
}

impl Cleanup {
    pub fn of_folder(folder: &Path) -> io::Result<Self> {
        Self::new(r#"command -p rm -rf -- "$1""#, &[folder])
    }

    /// Kills the members of [`Cleanup::process_group`].
    fn of_processes() -> io::Result<Self> {
        Self::new("kill -s KILL 0", &[])
    }

    fn new(command: &str, arguments: &[&Path]) -> io::Result<Self> {
        let shell = Command::new("/bin/sh")
            .args(["-c", &format!("trap '' HUP INT TERM; read -r _; {command}"), "sh"])
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        Ok(Self { shell })
    }

    fn process_group(&self) -> i32 {
        self.shell.id().cast_signed()
    }
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        // Waiting closes the pipe first. It cannot fail for a child of ours.
        let _ = self.shell.wait();
    }
}

/// Keeps our own peak memory out of the child's, and a crash from dumping gigabytes of core.
///
/// `exec` folds the peak of the old address space into `ru_maxrss`. After `posix_spawn` that is
/// our peak. A `pre_exec` hook forces a real `fork`, whose copy starts from the little we hold now.
fn isolate_child(command: &mut Command) {
    let no_core = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the hook makes one system call, on its own copy of `no_core`. It takes no lock and
    // does not allocate, so it is sound between `fork` and `exec`.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_CORE, &raw const no_core);
            Ok(())
        });
    }
}

fn wait_for(pid: u32, started: Instant) -> io::Result<(ExitStatus, Cost)> {
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, so zeroes are valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to locals of the right types, which outlive the call.
    while unsafe { libc::wait4(pid.cast_signed(), &raw mut status, 0, &raw mut usage) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    let duration = |time: libc::timeval| {
        Duration::from_secs(time.tv_sec as u64) + Duration::from_micros(time.tv_usec as u64)
    };
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    let cost = Cost {
        time: started.elapsed(),
        cpu_time: duration(usage.ru_utime) + duration(usage.ru_stime),
        peak_bytes: usage.ru_maxrss as u64 * unit,
        stolen_seconds: None,
    };
    Ok((ExitStatus::from_raw(status), cost))
}

/// Descendants count, since a peer may be a script that starts the real program.
fn resident_bytes_of_tree(pid: u32) -> u64 {
    let children = fs::read_to_string(format!("/proc/{pid}/task/{pid}/children"));
    let children = children.unwrap_or_default();
    let children = children.split_whitespace().filter_map(|child| child.parse().ok());
    field_in_bytes(format!("/proc/{pid}/status"), "VmRSS").unwrap_or(0)
        + children.map(resident_bytes_of_tree).sum::<u64>()
}

/// The end of what was written, which is where a report stands.
fn text_of(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.seek(io::SeekFrom::Start(file.metadata()?.len().saturating_sub(MAX_OUTPUT)))?;
    file.take(MAX_OUTPUT).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
