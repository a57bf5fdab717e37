// The files of a commit, a chart or a local folder, read-only.
//
// A path is relative to the root and normal: parts joined by `/`, none of them `.` or `..`. The root is `''`. No method
// follows a symbolic link, in any part of a path.

export interface TreeEntry {
  name: string;
  type: 'file' | 'folder' | 'link';
  /** Changes whenever the content does, for a folder at any depth. Git's object id will do. */
  id: string;
}

export interface FileTree {
  /** Undefined if nothing is there. */
  entry(path: string): Promise<TreeEntry | undefined>;
  /** What a folder holds, in any order. Empty if it is no folder. */
  list(path: string): Promise<TreeEntry[]>;
  /** A file's content, or a link's target. */
  read(path: string): Promise<Buffer>;
  /** Copies these paths, folders with all that they hold, to the same places under `folder`. Links stay links. */
  writeOut(paths: string[], folder: string): Promise<void>;
}
