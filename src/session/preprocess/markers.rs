//! Reads the line markers in a preprocessor's output, and the files that they name.

use rustc_hash::FxHashMap;

use super::program::Preprocessor;
use crate::diagnostic::{Origin, Source};

/// The files that went into a text.
struct Files {
    all: Vec<Source>,
    /// The place of each, by the preprocessor's name for it. `None` for what is no readable file.
    places: FxHashMap<String, Option<usize>>,
}

impl Files {
    fn of(preprocessor: Preprocessor, source: &Source) -> Files {
        let places = FxHashMap::from_iter([(preprocessor.name_of_input().into(), Some(0))]);
        Files { all: vec![source.clone()], places }
    }

    fn place(&mut self, name: &str) -> Option<usize> {
        *self.places.entry(name.into()).or_insert_with(|| {
            let path = self.all[0].folder().join(name);
            // Reading a pipe again might block.
            self.all.push(path.is_file().then(|| Source::from_file(&path).ok())??);
            Some(self.all.len() - 1)
        })
    }
}

/// `output` without its markers, as a source that knows where each line comes from.
pub fn traced(preprocessor: Preprocessor, source: &Source, output: &str) -> Source {
    let mut files = Files::of(preprocessor, source);
    let (mut lines, mut origins) = (Vec::new(), Vec::new());
    let (mut file, mut number) = (Some(0), 1);
    for line in output.split('\n') {
        if let Some((next, name)) = marker(preprocessor, line) {
            (file, number) = (name.map_or(file, |name| files.place(&name)), next);
            continue;
        }
        // A line from an unknown file is blamed on the last known one.
        let known = file.map(|file| Origin { file, line: number });
        origins.push(known.or(origins.last().copied()).unwrap_or(Origin { file: 0, line: 1 }));
        lines.push(line);
        number = number.saturating_add(1);
    }
    Source::expanded(&lines.join("\n"), files.all, origins)
}

/// That line of the file which the preprocessor calls `name`, as a source of its own.
pub fn excerpt(
    preprocessor: Preprocessor,
    source: &Source,
    name: &str,
    line: usize,
) -> Option<Source> {
    let mut files = Files::of(preprocessor, source);
    let file = files.place(name)?;
    let text = files.all[file].line(line).1.to_string();
    Some(Source::expanded(&text, files.all, vec![Origin { file, line }]))
}

/// The number of the next line and perhaps its file, from `# 3 "file" 1` or `#line 3 "file"`.
fn marker(preprocessor: Preprocessor, line: &str) -> Option<(usize, Option<String>)> {
    let rest =
        line.strip_prefix(if preprocessor == Preprocessor::Cpp { "# " } else { "#line " })?;
    let Some((number, quoted)) = rest.split_once(" \"") else {
        return Some((rest.parse().ok()?, None));
    };
    let name = quoted.rsplit_once('"')?.0;
    let name = if preprocessor == Preprocessor::Cpp { unescaped(name) } else { name.into() };
    Some((number.parse().ok()?, Some(name)))
}

fn unescaped(name: &str) -> String {
    let pieces = name.split("\\\\").map(|piece| piece.replace("\\\"", "\"").replace("\\n", "\n"));
    Vec::from_iter(pieces).join("\\")
}
