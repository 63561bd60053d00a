//! How long a network takes to load: `cargo bench --no-default-features --bench load [-- TOWERS... EXTENSION...]`.
//!
//! Each file is read by a process of its own, so that its peak memory can be told.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use backhaul::formats::{self, WRITE_FORMATS};
use backhaul::network::Generator;
use cpu_time::ProcessTime;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, path] = &arguments[..]
        && flag == "--read"
    {
        return read(Path::new(path));
    }
    let sizes: Vec<usize> = arguments.iter().filter_map(|argument| argument.parse().ok()).collect();
    let all_formats = sizes.len() == arguments.len();
    println!("format    towers    links   seconds  CPU seconds  peak MB");
    for towers in if sizes.is_empty() { vec![100_000, 1_000_000] } else { sizes } {
        let network = Generator::new(towers).generate()?;
        for (_, extension) in WRITE_FORMATS {
            let (folder, name) = (tempfile::tempdir()?, if extension.is_empty() { "csv" } else { extension });
            let path = folder.path().join("network").with_extension(extension);
            if !all_formats && !arguments.iter().any(|argument| argument == name) {
                continue;
            }
            let line = match formats::write(&network, &path) {
                Ok(()) => {
                    let output = Command::new(std::env::current_exe()?).arg("--read").arg(&path).output()?;
                    String::from_utf8([output.stdout, output.stderr].concat())?
                }
                Err(error) => error.cause,
            };
            println!("{name:8}{}", line.trim_end());
        }
    }
    Ok(())
}

fn read(path: &Path) -> Result<(), Box<dyn Error>> {
    let (started, cpu) = (Instant::now(), ProcessTime::now());
    let network = formats::read(path)?;
    let (seconds, cpu_seconds) = (started.elapsed().as_secs_f64(), cpu.elapsed().as_secs_f64());
    let peak = peak_kb().map_or("?".into(), |kb| (kb / 1000).to_string());
    println!("{:8} {:8} {seconds:9.2} {cpu_seconds:12.2} {peak:>8}", network.towers.len(), network.links.len());
    Ok(())
}

/// On Linux only.
fn peak_kb() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()
}
