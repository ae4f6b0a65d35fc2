//! Makes the Rust examples of the README and the manual into doctests.

macro_rules! pages {
    ($($module:ident $path:literal)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../", $path))]
            mod $module {}
        )*

        #[cfg(test)]
        const COMPILED: &[&str] = &[$($path),*];
    };
}

pages! {
    readme "README.md"
    algorithms "docs/algorithms.md"
    spaces "docs/spaces.md"
    index "docs/guide/index.md"
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::{Path, PathBuf};

    fn pages() -> Vec<(PathBuf, String)> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let listed =
            ["", "docs", "docs/guide"].map(|folder| fs::read_dir(root.join(folder)).unwrap());
        let paths = listed.into_iter().flatten().map(|entry| entry.unwrap().path());
        let markdown =
            paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
        markdown.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
    }

    #[test]
    fn every_page_with_rust_is_compiled() {
        for (path, text) in pages() {
            let is_listed = super::COMPILED.iter().any(|listed| path.ends_with(listed));
            assert_eq!(text.contains("```rust"), is_listed, "{}", path.display());
        }
    }

    #[test]
    fn every_link_leads_to_a_file() {
        for (path, text) in pages() {
            for target in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next())
            {
                assert!(
                    path.parent().unwrap().join(target).exists(),
                    "{}: {target}",
                    path.display()
                );
            }
        }
    }

    #[test]
    fn each_link_of_a_crate_works_in_its_readme_and_in_rustdoc() {
        let crates = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates")).unwrap();
        let folders = crates.map(|entry| entry.unwrap().path());
        for folder in
            folders.filter(|folder| !folder.ends_with("python") && !folder.ends_with("cli"))
        {
            let [readme, library] = ["README.md", "src/lib.rs"]
                .map(|file| fs::read_to_string(folder.join(file)).unwrap());
            assert!(library.contains(r#"include_str!("../README.md")"#), "{}", folder.display());
            for name in readme.split("[`").skip(1).filter_map(|rest| rest.split('`').next()) {
                let start = format!("[`{name}`]: ");
                let file = readme.lines().find_map(|line| line.strip_prefix(&start));
                let works = file.is_some_and(|file| folder.join(file).exists());
                assert!(works && library.contains(&start), "{}: {name}", folder.display());
            }
        }
    }

    #[test]
    fn the_guide_lists_every_algorithm() {
        for algorithm in closepairs::Algorithm::ALL {
            assert!(
                include_str!("../../docs/algorithms.md").contains(&format!("`{algorithm}`")),
                "{algorithm}"
            );
        }
    }
}
