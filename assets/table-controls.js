// Controls for the settings that are tables, such as holdings, lots and figures by ticker.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);
  const OTHERS = "*";
  const MOST_NAMED = 4;
  const MOST_OPTIONS = 50;
  const count = (table) => Object.keys(table).length.toLocaleString("en");
  const csvCell = (cell) => (/[",\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const csv = (rows) => rows.map((cells) => cells.map(String).map(csvCell).join(",")).join("\n");

  // A label, and the links that fill or empty its table.
  sbdash.TableHead = ({ id, htmlFor, label, name, title, example, clear, size }) =>
    h(
      "div",
      { className: "label-line" },
      h(htmlFor ? "label" : "span", { className: "label", htmlFor }, label),
      clear && h("button", { className: "link", onClick: clear }, `Clear ${size}`),
      example &&
        h(
          "button",
          {
            id: `${id}-import`,
            className: "link",
            "aria-label": `Paste or upload: ${title}`,
            onClick: () => sbdash.openTable({ name, title, example }),
          },
          "Paste or upload",
        ),
    );

  sbdash.TableList = function ({ value, setProps, ...head }) {
    const tables = typeof value === "string" ? [] : Object.entries(value);
    const clear = tables.length > 0 && (() => setProps({ value: {} }));
    const listed = tables.map(([name, table]) => `${name} (${count(table)} tickers)`).join(", ");
    return h(
      "div",
      { id: head.id },
      h(sbdash.TableHead, { ...head, clear, size: tables.length }),
      listed && h("p", { className: "table-list" }, listed),
    );
  };

  sbdash.NameOrTable = function ({ names, placeholder, value, setProps, ...head }) {
    const tickers = sbdash.useDataset()?.tickers ?? [];
    const table = value && typeof value === "object" && `Your table of ${count(value)} weights`;
    const options = new Map([
      ...(table ? [[table, table]] : []),
      ...Object.entries(names),
      ...tickers.filter((ticker) => !Object.hasOwn(names, ticker)).map((name) => [name, name]),
    ]);
    if (value && !table && !options.has(value)) options.set(value, value);
    return h(
      React.Fragment,
      null,
      h(sbdash.TableHead, { ...head, htmlFor: head.id }),
      h(MantineCore.Select, {
        id: head.id,
        placeholder,
        searchable: true,
        clearable: true,
        allowDeselect: false,
        limit: MOST_OPTIONS,
        checkIconPosition: "right",
        data: [...options].map(([key, label]) => ({ value: key, label })),
        value: table || value,
        nothingFoundMessage: "No such ticker in this dataset",
        onFocus: (event) => event.target.select(),
        onChange: (picked) => picked !== table && setProps({ value: picked }),
      }),
    );
  };

  // A position that is removed takes its lots along, or they would bring it back.
  sbdash.HoldingsEditor = (props) =>
    h(sbdash.TableEditor, {
      ...props,
      setProps: ({ value }) => {
        const lots = sbdash.settings.tax_lots.filter((lot) => Object.hasOwn(value ?? {}, lot.ticker));
        sbdash.change({ holdings: value, tax_lots: lots });
      },
    });

  // Rows with these `columns`, or else tickers. They are typed, pasted or edited in the dialog.
  sbdash.ListSummary = function ({ columns, noun, value, setProps, ...head }) {
    const rows = Array.isArray(value) ? value : [];
    const tickers = [...new Set(columns ? rows.map((row) => row.ticker) : rows)];
    const more = tickers.length - MOST_NAMED;
    const named = tickers.slice(0, MOST_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
    const edit = () => {
      const lines = rows.map((row) => (columns ? columns.map((column) => row[column]) : [row]));
      sbdash.openTable({ ...head, text: csv([columns ?? ["ticker"], ...lines]) });
    };
    const clear = rows.length > 0 && (() => setProps({ value: null }));
    return h(
      "div",
      { id: head.id },
      h(sbdash.TableHead, { ...head, clear, size: rows.length.toLocaleString("en") }),
      rows.length > 0 &&
        h(
          "p",
          { className: "table-list" },
          `${sbdash.counted(rows.length, noun)}: ${named} `,
          h(
            "button",
            { id: `${head.id}-edit`, className: "link", "aria-label": `Edit: ${head.title}`, onClick: edit },
            "Edit",
          ),
        ),
    );
  };

  // One number, until some tickers are given their own. It then stands for all the others.
  sbdash.NumberByTicker = function ({ id, label, box, value, setProps, ...table }) {
    const [isAsked, setAsked] = React.useState(false);
    const isTable = value !== null && typeof value === "object";
    const { [OTHERS]: rest = sbdash.setup.defaults[table.name], ...own } = isTable ? value : { [OTHERS]: value };
    const write = (entries, others) => {
      const withOthers = others === null ? entries : { ...entries, [OTHERS]: others };
      setProps({ value: Object.keys(entries).length ? withOthers : others });
    };
    const number = { ...box, id, value: rest, setProps: (typed) => write(own, typed.value) };
    const toggle = (text) =>
      h(
        "button",
        {
          id: `${id}-by-ticker`,
          className: "link by-ticker",
          "aria-label": `${table.title}: ${text.toLowerCase()}`,
          onClick: () => setAsked(!isAsked),
        },
        text,
      );
    if (!isTable && !isAsked) {
      return h(React.Fragment, null, h(sbdash.NumberBox, { ...number, label }), toggle("By ticker"));
    }
    return h(
      React.Fragment,
      null,
      h(sbdash.TableEditor, {
        ...table,
        id: `${id}-table`,
        label,
        value: own,
        setProps: (edited) => write(edited.value ?? {}, rest),
      }),
      h(
        "div",
        { className: "others" },
        h("label", { htmlFor: id }, "All others"),
        h(sbdash.NumberBox, number),
      ),
      !isTable && toggle("Same for all"),
    );
  };
})((window.sbdash ??= {}));
