const MIB = 1024 * 1024;

/** A patch of this many bytes or more is refused, as git refuses it. */
export const PATCH_LIMIT = 1023 * MIB;

/** The most bytes that a file may have, before or after patching. */
export const FILE_LIMIT = 1024 * MIB;

/** No file system takes a path of this many bytes. Work that is done for each folder of a path stops here. */
export const PATH_LIMIT = 4096;
