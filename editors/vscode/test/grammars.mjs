// Runs the grammars in the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync("node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => JSON.parse(readFileSync(`syntaxes/${scope.split(".")[1]}.json`, "utf8")),
});

/** Each token that has a scope, with the first word of that. */
async function coloured(language, line) {
  const { tokens } = (await registry.loadGrammar(`source.${language}`)).tokenizeLine(line, textmate.INITIAL);
  const spell = (token) => `${line.slice(token.startIndex, token.endIndex)}:${token.scopes[1].split(".")[0]}`;
  return tokens.filter((token) => token.scopes.length > 1).map(spell).join(" ");
}

test("a name in SMV may hold a dash and a keyword", async () => {
  assert.equal(
    await coloured("smv", "MODULE m VAR next-in : word[0ub2_10]; -- INIT"),
    "MODULE:keyword m:entity VAR:keyword next-in:variable word:storage 0ub2_10:constant -- INIT:comment",
  );
});

test("in a program it may not", async () => {
  assert.equal(
    await coloured("skel", "a->b WHEN ? & count(n-1) = count;"),
    "a:variable ->:keyword b:variable WHEN:keyword ?:keyword &:keyword count:support n:variable " +
      "-:keyword 1:constant =:keyword count:variable",
  );
});
