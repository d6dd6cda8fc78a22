export { findRewritten } from "./whole-patch";
