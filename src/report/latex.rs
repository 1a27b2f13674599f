//! Tables for `\input` into a LaTeX document, with booktabs' rules.

use super::table::{Cell, Section, Table};

/// More rows than this would run off the foot of a page.
const MOST_FLOATING_ROWS: usize = 40;
/// About what a line of an article holds at the small size.
const LINE_LETTERS: usize = 70;

pub(crate) fn render(sections: &[Section]) -> String {
    let block = |section: &Section| match section {
        Section::Table(each) => table(each),
        Section::Sentence(sentence) => escaped(sentence) + "\n",
    };
    sections.iter().map(block).collect::<Vec<_>>().join("\n")
}

pub(crate) fn table(table: &Table) -> String {
    let columns = 0..table.header.len();
    let alignment: String =
        columns.clone().map(|column| if table.is_numeric(column) { 'r' } else { 'l' }).collect();
    let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
    let head =
        format!("\\toprule\n{}\\midrule\n", line(table.header.iter().map(|name| escaped(name)).collect()));
    let body: String = table.rows.iter().map(|row| line(row.iter().map(cell).collect())).collect();
    let title = escaped(&table.title);
    let note = table.note.as_deref().map_or_else(String::new, |note| {
        format!("\\par\\smallskip\\noindent\\parbox{{\\linewidth}}{{\\footnotesize {}}}\n", escaped(note))
    });
    let letters = |column: usize| {
        let texts = table.rows.iter().map(|row| row[column].shown()).chain([table.header[column].as_str()]);
        texts.map(|text| text.chars().count()).max().unwrap_or(0) + 2
    };
    let is_wide = columns.map(letters).sum::<usize>() > LINE_LETTERS;
    if table.rows.len() > MOST_FLOATING_ROWS {
        // A table that breaks across pages cannot be scaled.
        let size = if is_wide { "\\scriptsize\\setlength{\\tabcolsep}{3pt}" } else { "\\small" };
        return format!(
            "% Needs \\usepackage{{booktabs,longtable}}\n{{{size}\n\\begin{{longtable}}{{{alignment}}}\n\
             \\caption{{{title}}}\\\\\n{head}\\endfirsthead\n{head}\\endhead\n{body}\\bottomrule\n\\end{{longtable}}\n{note}}}\n"
        );
    }
    let mut grid = format!("\\begin{{tabular}}{{{alignment}}}\n{head}{body}\\bottomrule\n\\end{{tabular}}");
    if is_wide {
        grid = format!(
            "\\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n{grid}}}"
        );
    }
    format!(
        "% Needs \\usepackage{{booktabs{}}}\n\\begin{{table}}[htbp]\n\\centering\\small\n\\caption{{{title}}}\n\\smallskip\n\
         {grid}\n{note}\\end{{table}}\n",
        if is_wide { ",graphicx" } else { "" }
    )
}

fn cell(cell: &Cell) -> String {
    match cell {
        Cell::Text(text) => escaped(text),
        Cell::Missing => "--".into(),
        Cell::Number { shown, .. } => match shown.split_once('e') {
            Some((digits, power)) => format!("${digits}\\times10^{{{power}}}$"),
            None => format!("${}$", shown.replace('%', "\\%")),
        },
    }
}

fn escaped(text: &str) -> String {
    let (mut safe, mut previous) = (String::new(), ' ');
    for letter in text.chars() {
        match letter {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => safe.extend(['\\', letter]),
            '\\' => safe.push_str("\\textbackslash{}"),
            '~' => safe.push_str("\\textasciitilde{}"),
            '^' => safe.push_str("\\textasciicircum{}"),
            '<' => safe.push_str("\\textless{}"),
            '>' => safe.push_str("\\textgreater{}"),
            '|' => safe.push_str("\\textbar{}"),
            '`' => safe.push_str("\\textasciigrave{}"),
            // Some of babel's languages make a command of the plain one.
            '"' => safe.push_str("\\texttt{\\char34}"),
            // The end of the row before would take these for its own arguments.
            '[' | ']' | '*' => safe.extend(['{', letter, '}']),
            // Two in a row would join into a dash or a quotation mark.
            '-' | '\'' | ',' if previous == letter => safe.extend(['{', '}', letter]),
            _ if letter.is_control() => safe.push(' '),
            _ => safe.push(letter),
        }
        previous = letter;
    }
    safe
}
