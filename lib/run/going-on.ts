export { abortQueue, firstCall, resumes as goesOn } from "./queue/resume";
