//! The flags that ask for a report, which every analysis has.

use std::path::{Path, PathBuf};

use crate::formats::output::Outputs;
use crate::report::{Page, Plot};
use crate::{Error, Result};

/// MultiQC reads only the JSON files whose names end like this.
const MULTIQC_ENDING: &str = "_mqc.json";

#[derive(clap::Args)]
#[command(next_help_heading = "Report")]
pub(super) struct ReportArgs {
    /// Write a web page with the verdict and figures; it needs no network
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Write the report's figures into this folder, as SVG
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,

    /// Write the headline figures for MultiQC
    #[arg(long, value_name = "NAME_mqc.json")]
    multiqc: Option<PathBuf>,

    /// Name the sample in the report and in MultiQC [default: NAME of --multiqc]
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
}

impl ReportArgs {
    /// Checks the paths. Call it before the long work.
    pub(super) fn declare(&self, outputs: &mut Outputs) -> Result<()> {
        if let Some(name) = self.multiqc.as_deref().map(file_name)
            && name.ends_with(".json")
            && !name.ends_with(MULTIQC_ENDING)
        {
            let message = format!("MultiQC would skip {name:?}; end the name in {MULTIQC_ENDING}");
            return Err(Error::Usage(message));
        }
        outputs.declare("--report", self.report.as_deref())?;
        outputs.declare("--multiqc", self.multiqc.as_deref())?;
        outputs.declare_folder("--plots", self.plots.as_deref(), Plot::ALL.map(Plot::file_name))
    }

    /// Writes what was asked for. `page` is called only if anything was.
    pub(super) fn write(
        &self,
        outputs: &mut Outputs,
        page: impl FnOnce() -> Result<Page>,
    ) -> Result<()> {
        if self.report.is_none() && self.plots.is_none() && self.multiqc.is_none() {
            return Ok(());
        }
        let page = page()?;
        outputs
            .write(self.report.as_deref(), |out| page.write_html(out, self.sample.as_deref()))?;
        for (plot, svg) in page.figures() {
            let path = self.plots.as_ref().map(|folder| folder.join(plot.file_name()));
            outputs.write(path.as_deref(), |out| out.write_all(svg.as_bytes()))?;
        }
        let name = self.multiqc.as_deref().map(file_name).unwrap_or_default();
        let sample = self.sample.as_deref().unwrap_or(name.trim_end_matches(MULTIQC_ENDING));
        outputs.write(self.multiqc.as_deref(), |out| page.write_multiqc(out, sample))
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}
