import js from "@eslint/js";

// tsc knows the globals of browsers and of Node.js, and reports any name that is undefined.
export default [js.configs.recommended, { rules: { "no-undef": "off", eqeqeq: "error", "prefer-const": "error" } }];
