// A file's cells as they stand. The user points to its header's row, and says what each column is.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);

  // A role is a reading option, and for holdings their unit too: "quantity_column/weights".
  function optionsFor(role, column) {
    const [option, unit] = role.split("/");
    return { ...(option && { [option]: column }), ...(unit && { unit }) };
  }

  // `table.target` names the entry of `pointed` that holds this file's reading options.
  sbdash.RawRows = function ({ id, table, pointed, setProps }) {
    if (!table) return null;
    const own = pointed[table.target] ?? {};
    const point = (options) => {
      const kept = Object.entries(options).filter(([name, value]) => value && name !== "sheet");
      const entry = Object.fromEntries(kept);
      if (kept.length && table.sheet) entry.sheet = table.sheet;
      setProps({ pointed: { ...pointed, [table.target]: entry } });
    };
    const columns = table.rows[0].map((_, column) => `#${column + 1}`);
    const roleOf = (column) =>
      Object.keys(table.roles).find((role) =>
        Object.entries(optionsFor(role, column)).every(([name, value]) => own[name] === value),
      ) ?? "";

    const chooser = (column) => {
      const role = roleOf(column);
      const freed = Object.fromEntries(Object.keys(optionsFor(role, column)).map((name) => [name, null]));
      const select = h(
        "select",
        {
          value: role,
          "aria-label": `What column ${column.slice(1)} holds`,
          onChange: ({ target }) => point({ ...own, ...freed, ...optionsFor(target.value, column) }),
        },
        h("option", { value: "" }, `Column ${column.slice(1)}`),
        Object.entries(table.roles).map(([value, label]) => h("option", { key: value, value }, label)),
      );
      return h("td", { key: column, className: role && "pointed" }, select);
    };

    const line = (cells, offset) => {
      const row = table.first_row + offset;
      const isHeader = own.header_row === row;
      const button = h(
        "button",
        {
          "aria-label": `Row ${row} is the header`,
          "aria-pressed": isHeader,
          onClick: () => point({ ...own, header_row: isHeader ? null : row }),
        },
        row,
      );
      return h(
        "tr",
        { key: row, "data-row": row, className: isHeader ? "header" : row < own.header_row ? "above" : "" },
        h("th", { scope: "row" }, button),
        cells.map((text, n) => h("td", { key: n, className: roleOf(columns[n]) && "pointed" }, text)),
      );
    };

    return h(
      "div",
      { id, className: "raw-rows", role: "group", tabIndex: 0, "aria-label": "The file's rows" },
      h(
        "table",
        null,
        h("thead", null, h("tr", null, h("th", { scope: "col" }, "Row"), columns.map(chooser))),
        h("tbody", null, table.rows.map(line)),
      ),
    );
  };
})((window.sbdash ??= {}));
