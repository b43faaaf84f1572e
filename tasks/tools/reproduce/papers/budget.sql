-- What the three budget papers share. `upto` is the last year that a paper has data for.

CREATE TABLE terms AS FROM (VALUES
    (1, 'fossil', 'Fossil emissions', '#4a555c'),
    (2, 'land_use', 'Land-use emissions', '#e69f00'),
    (3, 'atmosphere', 'Atmospheric growth', '#56b4e9'),
    (4, 'ocean', 'Ocean sink', '#0072b2'),
    (5, 'land', 'Land sink', '#009e73')
) AS own(place, term, line, colour);

CREATE TABLE regions AS FROM (VALUES
    (1, 'CHN', 'China'), (2, 'USA', 'USA'), (3, 'EU28', 'EU28'), (3, 'EU27', 'EU27'), (4, 'IND', 'India'),
    (5, 'WLD', 'World'), (6, 'ANNEX_B', 'Annex B'), (7, 'NON_ANNEX_B', 'Outside Annex B'), (8, 'XIT', 'Bunkers')
) AS own(place, code, line);

CREATE MACRO span(a, b) AS if(a = b, a::TEXT, a || '-' || b);
CREATE MACRO gtc_of(mtco2) AS mtco2 / 3664;
CREATE MACRO printed_value(of_item, of_line, of_col) AS
    (SELECT value FROM printed WHERE item = of_item AND line = of_line AND col = of_col);

-- Tables

CREATE VIEW means AS
SELECT line, span(first_year, last_year) AS col, mean_gtc AS value, sigma_gtc AS sigma
FROM periods JOIN terms USING (term);

CREATE VIEW comparisons AS
SELECT line, span(first_year, last_year) AS col, mean_gtc AS value, sigma_gtc AS sigma, members
FROM estimates JOIN (VALUES
    ('land_use', 'budget', 'Land use, bookkeeping'), ('land_use', 'dgvm', 'Land use, DGVMs'),
    ('land', 'residual', 'Land sink, residual'), ('land', 'dgvm', 'Land sink, DGVMs'),
    ('net_land', 'residual', 'Net land, budget')
) AS own(flux, basis, line) USING (flux, basis);

-- Each DGVM's mean over each period.
CREATE VIEW dgvm_means AS
SELECT term, estimate, span(first_year, last_year) AS col, avg(gtc) AS gtc
FROM component_estimates JOIN (SELECT DISTINCT first_year, last_year FROM estimates)
    ON year BETWEEN first_year AND last_year
WHERE kind = 'dgvm' GROUP BY ALL;

-- The papers' last column adds a projected year, with its error, to the totals from 1870.
CREATE MACRO totals(upto, fossil_gtc, land_use_gtc) AS TABLE
WITH sums AS (
    SELECT term, span(first_year, last_year) AS col, total_gtc AS value, total_sigma_gtc AS sigma FROM periods
    UNION ALL
    SELECT term, span(1870, upto + 1), total_gtc + if(term = 'fossil', fossil_gtc, land_use_gtc),
        total_sigma_gtc + if(term = 'fossil', 0.05 * fossil_gtc, 0.5)
    FROM periods WHERE (first_year, last_year) = (1870, upto) AND term IN ('fossil', 'land_use'))
SELECT line, col, value, sigma FROM sums JOIN terms USING (term)
UNION ALL
SELECT 'Total emissions', col, sum(value), sqrt(sum(sigma ** 2))
FROM sums WHERE term IN ('fossil', 'land_use') GROUP BY col;

CREATE MACRO flow(of_term, of_year) AS (SELECT gtc FROM global_budget WHERE term = of_term AND year = of_year);

-- Growth on the year before, with no correction for leap years.
CREATE MACRO growth_in(budget) AS TABLE
SELECT year::TEXT AS col, 100 * (gtc / lag(gtc) OVER (ORDER BY year) - 1) AS value
FROM query_table(budget) WHERE term = 'fossil';

-- Reasons

CREATE VIEW with_observed_ocean_error AS
SELECT own.line || ' (1σ)' AS line, col, sqrt(sigma ** 2 - ocean ** 2 + 0.4 ** 2) AS value
FROM (FROM means UNION ALL BY NAME FROM comparisons) AS own
JOIN (SELECT col, sigma AS ocean FROM means WHERE line = 'Ocean sink') USING (col)
WHERE own.line IN ('Ocean sink', 'Land sink', 'Land sink, residual');

CREATE MACRO intensity_from_printed(given) AS TABLE
SELECT printed.line, col, growth.value - gdp AS value,
    if(abs(growth.value - gdp - printed.value) > 0.15, ', so its own row does not add up', '') AS aside
FROM printed JOIN printed AS growth USING (col) JOIN query_table(given) USING (col)
WHERE printed.line = 'Intensity, actual' AND growth.line = 'Emissions, actual';

-- Figures

CREATE MACRO schematic(of_col) AS TABLE
SELECT term AS series, value AS y, value + sigma AS high FROM means JOIN terms USING (line) WHERE col = of_col;

CREATE MACRO stacked(since, upto) AS TABLE
SELECT line AS series, year AS x, gtc AS y, colour, if(place < 3, 'bar', 'mirrored') AS kind
FROM global_budget JOIN terms USING (term) WHERE year BETWEEN since AND upto ORDER BY place, year;

CREATE MACRO each_term(upto) AS TABLE
SELECT line AS panel, 'Budget, ±1σ' AS series, year AS x, gtc AS y, gtc - sigma_gtc AS low,
    gtc + sigma_gtc AS high, status, colour, place
FROM global_budget JOIN terms USING (term) WHERE year BETWEEN 1959 AND upto ORDER BY place, year;

CREATE MACRO with_members(upto) AS TABLE
FROM (
    SELECT terms.line AS panel, estimate AS series, year AS x, gtc AS y, 'faint' AS kind, own.name AS "group",
        own.colour, place, 1 AS layer
    FROM component_estimates JOIN terms USING (term) JOIN (VALUES
        ('dgvm', 'Vegetation models', '#b9c0c4'), ('ocean_model', 'Ocean models', '#b9c0c4'),
        ('fco2_product', 'Observation-based products', '#d55e00'), ('fire', 'Fires', '#cc79a7')
    ) AS own(kind, name, colour) USING (kind)
    UNION ALL BY NAME
    SELECT line AS panel, 'Mean of the models' AS series, year AS x, avg(gtc) AS y, '#1b2429' AS colour, place,
        2 AS layer
    FROM component_estimates JOIN terms USING (term) WHERE kind = 'dgvm' GROUP BY ALL
    UNION ALL BY NAME
    SELECT *, 3 AS layer FROM each_term(upto) WHERE place IN (2, 4, 5))
WHERE x <= upto ORDER BY place, layer, series, x;

CREATE MACRO fossil_panels(upto, projected_gtc, eu) AS TABLE
FROM (
    SELECT * REPLACE ('World' AS panel) FROM each_term(upto) WHERE place = 1
    UNION ALL BY NAME
    SELECT 'World' AS panel, 'Projection' AS series, upto + 1 AS x, projected_gtc AS y, 'points' AS kind, 1 AS place
    UNION ALL BY NAME
    SELECT 'By fuel' AS panel, upper(fuel[1]) || fuel[2:] AS series, year AS x, gtc AS y, status, 2 AS place
    FROM fossil_by_fuel WHERE fuel <> 'flaring' AND year <= upto
    UNION ALL BY NAME
    SELECT 'Annex B and the others' AS panel, year AS x, gtc_of(if(accounting = 'transfer', -mtco2, mtco2)) AS y,
        if(accounting = 'transfer', 'Transfer to Annex B', line || ', ' || accounting) AS series, 3 AS place
    FROM national_emissions JOIN regions USING (code)
    WHERE source = 'fossil' AND year BETWEEN 1990 AND upto
        AND (code = 'ANNEX_B' OR (code, accounting) = ('NON_ANNEX_B', 'territorial'))
    UNION ALL BY NAME
    SELECT 'Annex B and the others' AS panel, 'Outside Annex B, consumption' AS series, year AS x,
        gtc_of(sum(mtco2)) AS y, 3 AS place
    FROM national_emissions WHERE source = 'fossil' AND year <= upto
        AND (code = 'ANNEX_B' AND accounting = 'transfer' OR code = 'NON_ANNEX_B' AND accounting = 'territorial')
    GROUP BY year HAVING count(*) = 2
    UNION ALL BY NAME
    SELECT 'The largest emitters' AS panel, line AS series, year AS x, gtc_of(mtco2) AS y, status, 4 AS place
    FROM national_emissions JOIN regions USING (code)
    WHERE (accounting, source) = ('territorial', 'fossil') AND code IN ('CHN', 'USA', 'IND', eu)
        AND year BETWEEN 1959 AND upto)
ORDER BY place, series, x;

CREATE MACRO per_person(upto, eu, people) AS TABLE
SELECT line AS series, year AS x, 1e9 * gtc_of(mtco2) / population AS y, status
FROM national_emissions JOIN regions USING (code) JOIN query_table(people) USING (code, year)
WHERE (accounting, source) = ('territorial', 'fossil') AND code IN ('CHN', 'USA', 'IND', 'WLD', eu)
    AND year BETWEEN 1959 AND upto
ORDER BY line = 'World', line, year;
