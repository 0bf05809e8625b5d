//! Compiles the shaders again whenever one of their files is saved.

use super::job::Job;
use super::watch::Watch;
use crate::error::{Context, Error, Result, ensure};
use crate::frame::pipelines::{ReloadedShaders, glsl};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub struct ShaderReload {
    folder: PathBuf,
    watch: Watch,
    job: Option<Job<ReloadedShaders>>,
}

impl ShaderReload {
    /// It compiles at once, since the files may have changed since the build.
    pub fn new(folder: &Path) -> Result<Self> {
        ensure!(folder.join("forward.frag").is_file(), "{}: this is not gobo's shaders folder", folder.display());
        let mut reload = Self { folder: folder.into(), watch: Watch::new(&[]), job: None };
        reload.start();
        Ok(reload)
    }

    /// All the shaders, or why one of them does not compile, once after each change.
    pub fn poll(&mut self) -> Option<Result<ReloadedShaders>> {
        if self.job.is_none() && self.watch.has_changed() {
            self.start();
        }
        let result = self.job.as_mut()?.poll(Duration::ZERO)?;
        self.job = None;
        Some(result)
    }

    fn start(&mut self) {
        let files = glsl::files_under(&self.folder).context(self.folder.display());
        // A folder changes when a file is added to it, as by an editor that saves by renaming.
        let mut watched = files.clone().unwrap_or_default();
        let mut folders: BTreeSet<PathBuf> = watched.iter().filter_map(|file| Some(file.parent()?.into())).collect();
        folders.insert(self.folder.clone());
        watched.extend(folders);
        self.watch = Watch::new(&watched);

        let folder = self.folder.clone();
        self.job = Some(Job::start(move |progress| {
            progress("compiling shaders")?;
            let (files, mut shaders) = (files?, ReloadedShaders::new());
            for (path, spirv) in glsl::compile(&files, &folder).map_err(|error| Error::new(error.to_string().trim()))? {
                shaders.insert(path.strip_prefix(&folder).unwrap_or(path).into(), spirv);
            }
            Ok(shaders)
        }));
    }
}
