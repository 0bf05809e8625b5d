//! Points and their pixels, from a CSV file as people save it.

use super::import::files;
use super::limits;
use crate::error::{Context, Result, ensure, fail};
use glam::{DVec2, DVec3, dvec2, dvec3};
use std::path::Path;

/// What a heading may call each column, without case, spaces, punctuation or a unit.
const HEADINGS: [&[&str]; 5] = [
    &["x", "worldx", "xworld"],
    &["y", "worldy", "yworld"],
    &["z", "worldz", "zworld"],
    &["u", "px", "pixelx", "xpixel", "imagex", "pixelu", "col", "column"],
    &["v", "py", "pixely", "ypixel", "imagey", "pixelv", "row"],
];

/// A point of the world, and the pixel that shows it. The first pixel's centre is (0, 0), and y is down.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// In the scene's coordinates.
    pub point: DVec3,
    /// In the lens's image.
    pub pixel: DVec2,
    /// Its line in the file, from 1, if it came from one.
    pub line: Option<u64>,
}

/// A line's number, and its fields.
type Row = (u64, Vec<String>);

impl Pair {
    /// A pair that came from no file.
    pub fn new(point: DVec3, pixel: DVec2) -> Self {
        Self { point, pixel, line: None }
    }

    /// Reads rows of `x,y,z,u,v`. With headings, the columns may be in any order, among others. Semicolons, tabs or
    /// spaces may part them, and numbers may then have decimal commas. A title and `#` comments are skipped.
    pub fn read_all(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        let path = path.as_ref();
        let bytes = files::read(path, &limits::SCENE_FILE_BYTES).context(path.display())?;
        parse(&files::text(&bytes)).context(path.display())
    }
}

fn parse(text: &str) -> Result<Vec<Pair>> {
    let is_data = |(_, fields): &Row| fields.iter().filter_map(|field| number(field)).count() >= HEADINGS.len();
    // The delimiter that gives the most rows of numbers wins, and in a tie the later one does. Tabs and semicolons
    // come after the comma, since beside them a comma may be a decimal one.
    let tables = [b' ', b',', b'\t', b';'].map(|delimiter| rows(text, delimiter));
    let rows = tables.into_iter().max_by_key(|rows| rows.iter().filter(|row| is_data(row)).count()).unwrap_or_default();
    let Some(first) = rows.iter().position(is_data) else { fail!("no line has the five numbers x, y, z, u and v") };

    let headings = (0..first).rev().find_map(|index| Some((index, columns(&rows[index].1)?)));
    let (columns, first, width) = match headings {
        Some((index, columns)) => (columns, index + 1, rows[index].1.len()),
        None => {
            check_has_no_headings(&rows[first], rows[..first].last())?;
            ([0, 1, 2, 3, 4], first, HEADINGS.len())
        }
    };
    // As when a decimal comma has been taken for a delimiter, which would put numbers in the wrong columns.
    if let Some((line, _)) = rows[first..].iter().find(|(_, fields)| filled(fields) > width) {
        fail!("line {line} has more fields than the table has columns");
    }
    rows[first..].iter().map(|row| pair(row, columns)).collect()
}

/// Makes sure that the columns can only be x, y, z, u and v, and that the line `above` the first row is a mere title.
fn check_has_no_headings((line, fields): &Row, above: Option<&Row>) -> Result<()> {
    ensure!(
        filled(fields) == HEADINGS.len(),
        "line {line} has more than five columns; head the ones to use x, y, z, u and v"
    );
    let Some((line, fields)) = above else { return Ok(()) };
    let names_one = HEADINGS.iter().any(|names| fields.iter().any(|field| names.contains(&&*plain(field))));
    ensure!(
        filled(fields) != HEADINGS.len() || !names_one,
        "line {line}: the headings are not x, y, z, u and v, in any order"
    );
    let numbers = fields.iter().filter_map(|field| number(field)).count();
    ensure!(numbers < 3, "line {line} does not have the five numbers x, y, z, u and v");
    Ok(())
}

/// How many fields there are, without the empty ones at the end.
fn filled(fields: &[String]) -> usize {
    fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

fn pair((line, fields): &Row, columns: [usize; 5]) -> Result<Pair> {
    let mut values = [0.0; 5];
    for ((value, column), names) in values.iter_mut().zip(columns).zip(HEADINGS) {
        let field = fields.get(column).map_or("", String::as_str);
        let Some(found) = number(field) else {
            fail!("line {line}: {} is `{}`, and not a number", names[0], field.chars().take(40).collect::<String>())
        };
        *value = found;
    }
    let [x, y, z, u, v] = values;
    Ok(Pair { point: dvec3(x, y, z), pixel: dvec2(u, v), line: Some(*line) })
}

/// The rows of `text`, without empty lines and comments. A comment that holds the headings, as NumPy writes them,
/// stays.
fn rows(text: &str, delimiter: u8) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    // The reader counts only line feeds, and no empty lines, so each line is given its number as a first field.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let numbered: String =
        (1..).zip(text.lines()).map(|(line, text): (u64, _)| format!("{line}{}{text}\n", delimiter as char)).collect();
    let mut rows = Vec::new();
    for record in builder.from_reader(numbered.as_bytes()).records().flatten() {
        let mut fields = record.iter().map(str::trim).filter(|field| delimiter != b' ' || !field.is_empty());
        let line = fields.next().and_then(|line| line.parse().ok()).unwrap_or(0);
        let mut fields: Vec<String> = fields.map(str::to_owned).collect();
        // A spreadsheet's errors, such as #DIV/0! and #N/A, start as comments do.
        let is_error = |field: &str| !field.contains(' ') && (field.ends_with(['!', '?']) || field == "#N/A");
        let is_comment = fields.first().is_some_and(|field| field.starts_with('#') && !is_error(field));
        if is_comment && delimiter == b' ' && fields[0] == "#" {
            fields.remove(0);
        }
        if filled(&fields) > 0 && (!is_comment || rows.is_empty() && columns(&fields).is_some()) {
            rows.push((line, fields));
        }
    }
    rows
}

/// Where x, y, z, u and v are, if these are headings.
fn columns(fields: &[String]) -> Option<[usize; 5]> {
    let found: Option<Vec<usize>> =
        HEADINGS.iter().map(|names| fields.iter().position(|field| names.contains(&&*plain(field)))).collect();
    found?.try_into().ok()
}

/// `World X (mm)` becomes `worldx`.
fn plain(heading: &str) -> String {
    let name = heading.split(['(', '[', '/']).next().unwrap_or_default();
    name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
}

fn number(field: &str) -> Option<f64> {
    let field = field.trim_matches('"').replace(',', ".").replace('\u{2212}', "-");
    field.parse().ok().filter(|value: &f64| value.abs() <= limits::LARGEST_LENGTH)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_save_the_table_gives_the_same_pairs() {
        for text in [
            "1.5,-2,3,40,50.25\n0,0,1,2,3",
            "Survey, hall 2\r\n\r\nV (px);U (px);Name;X [m];Y [m];Z [m]\r\n50,25;40;door;1,5;-2;3\r\n3;2;a;0;0;1\r\n;;;;;\r\n",
            "sep=;\nx;y;z;u;v\n1,5;\u{2212}2;3;40;50,25\n0;0;1;2;3\n",
            "# u v x y z\n 40  50.25 1.5e0 -2 3\n# a remark\n2 3 0 0 1\n",
            "\"x\",\"y\",\"z\",\"u\",\"v\"\r\"1,5\",-2,3,40,\"50,25\"\r0,0,1,2,3\r",
            ",x,y,z,u,v\n0,1.5,-2,3,40,50.25\n1,0,0,1,2,3\n",
            "1,5\t-2\t3\t40\t50,25\t\n0\t0\t1\t2\t3\t\n",
        ] {
            let pairs: Vec<_> = parse(text).unwrap().iter().map(|pair| (pair.point, pair.pixel)).collect();
            assert_eq!(pairs, [(dvec3(1.5, -2.0, 3.0), dvec2(40.0, 50.25)), (DVec3::Z, dvec2(2.0, 3.0))], "{text}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused_by_its_line() {
        for (text, cause) in [
            ("x,y,z,u,v\n\n1,2,3,4,5\n1,2,oops,4,5", "line 4: z is `oops`"),
            ("x,y,z,u,v\n1,2,,4,5\n1,2,3,4,5", "line 2: z"),
            ("1,2,,4,5\n1,2,3,4,5", "line 1 does not"),
            ("x,y,z,u,v\n1,2,3,4,5\n#DIV/0!,2,3,4,5", "line 3: x is `#DIV/0!`"),
            ("7,1,2,3,4,5", "line 1 has more than five"),
            ("s,t,x,y,z\n1,2,3,4,5", "line 1: the headings"),
            ("x,y,z,u,v\n1,2,3,4,5\n1,5,2,3,4,5", "line 3 has more fields"),
            ("x,y,z,u,v\nnan,2,3,4,5", "no line"),
        ] {
            let error = parse(text).unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
