// Answers the cases of `engines.rs` with JavaScript's RegExp.
const vm = require("vm");

const context = vm.createContext({});
const search = new vm.Script("strings.map((text) => (text.search(regex) >= 0 ? 1 : 0)).join('')");

function answer({ pattern, flags, strings }) {
  try {
    Object.assign(context, { regex: new RegExp(pattern, flags), strings });
  } catch {
    return "refused";
  }
  try {
    return search.runInContext(context, { timeout: 200 });
  } catch {
    return "?".repeat(strings.length);
  }
}

const cases = require("fs").readFileSync(0, "utf8").split("\n").filter(Boolean);
console.log(cases.map((line) => answer(JSON.parse(line))).join("\n"));
