//! How well the public packing instances are packed, all with the defaults.
//!
//! `cargo bench --no-default-features --bench packing -- FOLDER [WORK...] [--keep OUT]`. The folder has
//! `containers/` (OR-Library), `strips/` (ESICUP), `parts/` (STL) and `knapsack/` (parts lists, with their limits on
//! weight in `LIMITS`). The works are `cartons`, `supported`, `strips`, `parts`, `knapsacks` and `many`; the default is all.
//! With `--keep`, every result is written to a folder, for other programs to check.

use std::path::{Path, PathBuf};

use druse::geometry::Vector;
use druse::{Document, Error, Job, Outcome, PackOrder, PackingReport, Settings};

const LIMITS: [(&str, f64); 5] = [
    ("decimal-15", 375.0),
    ("close-23", 10_000.0),
    ("uncorrelated-100", 995.0),
    ("weak-100", 995.0),
    ("strong-100", 997.0),
];

type Work<'a> = &'a dyn Fn() -> Result<(), Error>;

struct Bench {
    folder: PathBuf,
    keep: Option<PathBuf>,
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn mean(figures: &[f64]) -> f64 {
    figures.iter().sum::<f64>() / figures.len() as f64
}

impl Bench {
    fn files(&self, name: &str) -> Result<Vec<PathBuf>, Error> {
        let folder = self.folder.join(name);
        let entries =
            std::fs::read_dir(&folder).map_err(|error| Error::new(format!("{}: {error}", folder.display())))?;
        let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
        files.sort();
        Ok(files)
    }

    fn run(
        &self,
        name: &str,
        document: &Document,
        seconds: f64,
        values: &[(&str, f64)],
    ) -> Result<(Outcome, PackingReport), Error> {
        let mut settings = Settings::default();
        (settings.seconds, settings.parameters) =
            (Some(seconds), values.iter().map(|&(name, value)| (name.to_owned(), value)).collect());
        let outcome = Job::new(document, &settings)?.run()?;
        outcome.failure().map_or(Ok(()), |failure| Err(failure.clone()))?;
        self.keep.iter().try_for_each(|folder| outcome.write(folder.join(format!("{name}.json"))).map(drop))?;
        let report = outcome.packing().ok_or_else(|| Error::new(format!("{name} is not a packing")))?;
        Ok((outcome, report))
    }

    fn cartons(&self, work: &str, support: f64) -> Result<(), Error> {
        let mut means: Vec<f64> = Vec::new();
        for file in self.files("containers")? {
            let (document, mut fills) = (Document::open(&file)?, Vec::new());
            for problem in 1..=5 {
                let values = [("problem", f64::from(problem)), ("support", support)];
                fills.push(
                    100.0 * self.run(&format!("{work}-{}-{problem}", stem(&file)), &document, 5.0, &values)?.1.density,
                );
            }
            means.push(mean(&fills));
        }
        println!("| {work} | {:.2}% full | by file: {means:.1?} |", mean(&means));
        Ok(())
    }

    fn strips(&self) -> Result<(), Error> {
        let (mut densities, mut details) = (Vec::new(), Vec::new());
        for file in self.files("strips")? {
            densities.push(
                100.0 * self.run(&format!("strips-{}", stem(&file)), &Document::open(&file)?, 20.0, &[])?.1.density,
            );
            details.push(format!("{} {:.1}", stem(&file), densities[densities.len() - 1]));
        }
        println!("| strips | {:.2}% dense | {} |", mean(&densities), details.join(", "));
        Ok(())
    }

    fn parts(&self, work: &str, copies: usize, size: Vector, seconds: f64) -> Result<(), Error> {
        let mut order = PackOrder::new(size);
        (order.parts, order.clearance) = (self.files("parts")?.into_iter().map(|file| (file, copies)).collect(), 1.0);
        let (outcome, PackingReport { height, density, .. }) = self.run(work, &order.document()?, seconds, &[])?;
        let (placed, seconds) = (outcome.design().parts().len(), outcome.seconds());
        println!("| {work} | height {height:.1} | {:.1}% dense, {placed} placed, in {seconds:.1} s |", 100.0 * density);
        Ok(())
    }

    fn knapsacks(&self) -> Result<(), Error> {
        for (name, limit) in LIMITS {
            let mut order = PackOrder::default();
            (order.parts, order.max_weight) =
                (vec![(self.folder.join(format!("knapsack/{name}.csv")), 1)], Some(limit));
            let (outcome, report) = self.run(name, &order.document()?, 1.0, &[])?;
            println!("| {name} | value {:.6} | in {:.4} s |", report.value, outcome.seconds());
        }
        Ok(())
    }

    /// Ten thousand cartons, of a hundred kinds and then all different.
    fn many_cartons(&self) -> Result<(), Error> {
        let folder = tempfile::tempdir().map_err(|error| Error::new(error.to_string()))?;
        for kinds in [100, 10_000] {
            let side = |kind: u64, prime: u64| 20.0 + (kind * prime % 4001) as f64 / 100.0;
            let row = |kind: u64| {
                format!(
                    "k{kind},{},{},{},{}\n",
                    side(kind, 1733),
                    side(kind * kind, 977),
                    side(kind, 2591),
                    10_000 / kinds
                )
            };
            let (name, rows) = (format!("cartons-of-{kinds}-kinds"), (0..kinds).map(row).collect::<String>());
            let list = self.keep.as_deref().unwrap_or(folder.path()).join(format!("{name}.csv"));
            std::fs::write(&list, format!("name,length,width,height,count\n{rows}"))
                .map_err(|error| Error::new(error.to_string()))?;
            let mut order = PackOrder::new(Vector::new(900.0, 900.0, 2000.0));
            order.parts.push((list, 1));
            let (outcome, report) = self.run(&name, &order.document()?, 25.0, &[])?;
            let (placed, seconds) = (outcome.design().parts().len(), outcome.seconds());
            println!("| {name} | {:.1}% dense | {placed} placed, in {seconds:.1} s |", 100.0 * report.density);
        }
        Ok(())
    }
}

fn main() -> Result<(), Error> {
    let mut arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let keep = arguments
        .iter()
        .position(|argument| argument == "--keep")
        .and_then(|at| arguments.split_off(at).pop())
        .map(PathBuf::from);
    let Some((folder, works)) = arguments.split_first() else {
        println!("name the folder of the public instances: cargo bench --bench packing -- FOLDER");
        return Ok(());
    };
    let (bench, is_wanted) = (Bench { folder: folder.into(), keep }, |work: &str| {
        works.is_empty() || works.iter().any(|wanted| wanted == work)
    });
    println!("| work | result | |\n| --- | --- | --- |");
    let all: [(&str, Work); 6] = [
        ("cartons", &|| bench.cartons("cartons", 0.0)),
        ("supported", &|| bench.cartons("supported", 1.0)),
        ("strips", &|| bench.strips()),
        ("parts", &|| bench.parts("parts", 4, Vector::new(200.0, 200.0, 400.0), 30.0)),
        ("knapsacks", &|| bench.knapsacks()),
        ("many", &|| {
            bench.parts("many-parts", 100, Vector::new(500.0, 500.0, 2000.0), 25.0).and_then(|()| bench.many_cartons())
        }),
    ];
    all.into_iter().filter(|(work, _)| is_wanted(work)).try_for_each(|(_, run)| run())
}
