//! Ward's clustering of series by their correlations.

/// One step of the clustering: two clusters, each given by its series, become one.
#[derive(Debug, Clone)]
pub(crate) struct Merge {
    pub left: Vec<usize>,
    pub right: Vec<usize>,
    pub height: f64,
}

/// The merges from the lowest up. Two series lie `√(2 (1 - ρ))` apart, which is the Euclidean
/// distance of their standardised returns.
pub(super) fn ward(correlations: &[Vec<f64>]) -> Vec<Merge> {
    let mut squared: Vec<Vec<f64>> =
        correlations.iter().map(|row| row.iter().map(|rho| 2.0 * (1.0 - rho)).collect()).collect();
    let mut members: Vec<Vec<usize>> = (0..squared.len()).map(|series| vec![series]).collect();
    let mut open: Vec<usize> = (0..squared.len()).collect();
    let mut merges = Vec::new();
    loop {
        let pairs = open.iter().enumerate().flat_map(|(at, &a)| open[at + 1..].iter().map(move |&b| (a, b)));
        let Some((a, b)) = pairs.min_by(|x, y| squared[x.0][x.1].total_cmp(&squared[y.0][y.1])) else {
            return merges;
        };
        open.retain(|&cluster| cluster != b);
        let size = |cluster: usize| members[cluster].len() as f64;
        for &other in open.iter().filter(|&&other| other != a) {
            // Lance and Williams's update.
            let sum = (size(a) + size(other)) * squared[a][other]
                + (size(b) + size(other)) * squared[b][other]
                - size(other) * squared[a][b];
            squared[a][other] = sum / (size(a) + size(b) + size(other));
            squared[other][a] = squared[a][other];
        }
        let right = std::mem::take(&mut members[b]);
        merges.push(Merge { left: members[a].clone(), right: right.clone(), height: squared[a][b].sqrt() });
        members[a].extend(right);
        members[a].sort_unstable();
    }
}

/// The clusters that stand when merges stop being closer than chance. Uncorrelated series merge at
/// `√2`, so the cut is at the height of a correlation two standard errors above zero.
pub(super) fn groups(merges: &[Merge], days: usize) -> Vec<Vec<usize>> {
    let cut = (2.0 * (1.0 - 2.0 / (days as f64).sqrt())).sqrt();
    let mut groups: Vec<Vec<usize>> = (0..=merges.len()).map(|series| vec![series]).collect();
    for merge in merges.iter().take_while(|merge| merge.height < cut) {
        let joining = std::mem::take(&mut groups[merge.right[0]]);
        groups[merge.left[0]].extend(joining);
        groups[merge.left[0]].sort_unstable();
    }
    groups.retain(|group| !group.is_empty());
    groups
}
