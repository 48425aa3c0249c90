import { readFileSync } from "node:fs";

import js from "@eslint/js";
import globals from "globals";

// The files that are older than these checks. One list serves both ESLint and tsc.
const { exclude } = JSON.parse(readFileSync(new URL("tsconfig.json", import.meta.url), "utf8"));

export default [
  { ignores: [".venv/", "dist/", ...exclude] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "no-shadow": "error", "no-var": "error", "prefer-const": "error" },
  },
];
