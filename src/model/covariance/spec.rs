//! Which multivariate volatility model: the recursion, the latent processes and the groups.

use serde::{Deserialize, Serialize};

use super::layout::{Layout, Recursion};
use crate::model::prior::{Overrides, Prior};
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CovarianceSpec {
    pub recursion: Recursion,
    /// Each group has a latent process.
    pub latent: bool,
    /// The group of each series, counted from zero. Empty if all are in one.
    pub groups: Vec<usize>,
    /// Each group is a model of its own, independent of the others.
    pub separate: bool,
    /// The mean's coefficients and the long-run matrix are fixed by least squares.
    pub approximate: bool,
    /// The errors are multivariate t, which rules out latent processes. Runs with normal errors do not record it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub student: bool,
}

impl CovarianceSpec {
    /// The VAR(1) needs one return as a lag.
    pub const RETURN_LAGS: usize = 1;
    /// An id has a letter for each group.
    pub const MOST_GROUPS: usize = 26;

    /// The exact joint model without latent processes.
    pub fn plain(recursion: Recursion) -> Self {
        Self {
            recursion,
            latent: false,
            groups: Vec::new(),
            separate: false,
            approximate: false,
            student: false,
        }
    }

    pub fn approximated(self) -> Self {
        Self { approximate: true, ..self }
    }

    /// The name that `--covariance` takes.
    pub fn family(&self) -> String {
        let recursion = if self.recursion == Recursion::Sbekk { "sbekk" } else { "dcc" };
        let kind = [(self.latent, "msf-"), (self.student, "t-")].into_iter().find(|(applies, _)| *applies);
        format!("{}{recursion}", kind.map_or("", |(_, prefix)| prefix))
    }

    /// Whether any two of so many series are in one system.
    pub fn joins_series(&self, size: usize) -> bool {
        self.layouts(size).is_ok_and(|layouts| layouts.iter().any(|layout| layout.size() > 1))
    }

    /// `var1-msf-sbekk-aabbcc`, where the letters are the groups of the series.
    pub fn id(&self) -> String {
        let letter = |&group: &usize| char::from(b'a' + (group % Self::MOST_GROUPS) as u8);
        let letters: String = self.groups.iter().map(letter).collect();
        let suffixes = [
            (!letters.is_empty(), letters.as_str()),
            (self.separate, "separate"),
            (self.approximate, "approximate"),
        ];
        let applying = suffixes.into_iter().filter(|(applies, _)| *applies);
        applying.fold(format!("var1-{}", self.family()), |id, (_, suffix)| format!("{id}-{suffix}"))
    }

    /// The independent systems whose product the model is.
    pub(super) fn layouts(&self, series: usize) -> Result<Vec<Layout>> {
        let groups = if self.groups.is_empty() { vec![0; series] } else { self.groups.clone() };
        let count = groups.iter().max().map_or(0, |last| last.saturating_add(1));
        if count > Self::MOST_GROUPS {
            return Err(Error::input(format!(
                "--groups makes {count} groups, and the limit is {}. Join some of them",
                Self::MOST_GROUPS
            )));
        }
        if groups.len() != series || (0..count).any(|group| !groups.contains(&group)) {
            return Err(Error::input(
                "--groups must put every series in one group, and leave no group empty",
            ));
        }
        let layout = |own_group: Option<usize>| {
            let members: Vec<usize> =
                (0..series).filter(|&index| own_group.is_none_or(|own| groups[index] == own)).collect();
            let shares_processes = self.latent && own_group.is_none();
            let layout = Layout {
                recursion: self.recursion,
                approximate: self.approximate,
                student: self.student && !self.latent,
                groups: if shares_processes { groups.clone() } else { vec![0; members.len()] },
                processes: if shares_processes { count } else { usize::from(self.latent) },
                members,
                own_group,
            };
            layout.check_size().map(|()| layout)
        };
        if self.separate { (0..count).map(Some).map(layout).collect() } else { Ok(vec![layout(None)?]) }
    }

    /// `prefixes` are the series' names as [`Returns::prefixes`](crate::Returns::prefixes) gives them.
    pub fn prior(&self, prefixes: &[String], overrides: &Overrides) -> Result<Prior> {
        let mut prior = Prior::default();
        for layout in self.layouts(prefixes.len())? {
            layout.extend_prior(prefixes, overrides, &mut prior)?;
        }
        let mut names = prior.names();
        names.sort_unstable();
        match names.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(Error::input(format!(
                "two parameters would both be called `{}`. Rename a series",
                pair[0]
            ))),
            None => Ok(prior),
        }
    }
}
