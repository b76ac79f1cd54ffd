#include "runner/text/formula.h"

#include "runner/text/suggest.h"

#include <math.h>
#include <string.h>

/* Bounds both the parser's recursion and the evaluator's stack. */
#define MOST_CHARACTERS 200

static const char *const function_names[] = {"sqrt", "log2", NULL};
static double (*const functions[])(double) = {sqrt, log2};

struct step {
    enum {
        NUMBER,
        COLUMN,
        FUNCTION,
        OPERATOR
    } kind;
    double number;
    unsigned which; /* the column, the function or the operator's character */
};

struct parser {
    const char *next;
    const char *const *columns;
    GArray *steps;
    struct error *error;
};

static bool emit(struct parser *parser, struct step step) {
    g_array_append_val(parser->steps, step);
    return true;
}

/* The next character if it is one of `choices`, or else 0. */
static unsigned take(struct parser *parser, const char *choices) {
    parser->next += strspn(parser->next, " \t");
    return *parser->next && strchr(choices, *parser->next) ? (unsigned char)*parser->next++ : 0;
}

static bool expected(struct parser *parser, const char *what) {
    return *parser->next ? failure(parser->error, "expected %s at '%s'", what, parser->next)
                         : failure(parser->error, "expected %s at the end", what);
}

static bool parse_sum(struct parser *parser);

static bool parse_enclosed(struct parser *parser) {
    return parse_sum(parser) && (take(parser, ")") || expected(parser, "')'"));
}

static bool parse_name(struct parser *parser) {
    const char *start = parser->next;
    while (g_ascii_isalnum(*parser->next) || *parser->next == '_')
        parser->next++;
    g_autofree char *name = g_strndup(start, (size_t)(parser->next - start));
    bool call = take(parser, "(");
    const char *const *known = call ? function_names : parser->columns;
    /* Two counters may differ only in their letters' case. */
    for (int exact = 1; exact >= 0; exact--)
        for (unsigned i = 0; known[i]; i++)
            if ((exact ? strcmp : g_ascii_strcasecmp)(known[i], name) == 0)
                return (!call || parse_enclosed(parser)) &&
                       emit(parser, (struct step){call ? FUNCTION : COLUMN, .which = i});
    return fail_unknown(parser->error, call ? "function" : "numeric column", name, known);
}

static bool parse_primary(struct parser *parser) {
    if (take(parser, "("))
        return parse_enclosed(parser);
    if (g_ascii_isalpha(*parser->next) || *parser->next == '_')
        return parse_name(parser);
    char *end;
    double number = g_ascii_strtod(parser->next, &end);
    if (end == parser->next)
        return expected(parser, "a number or a column");
    parser->next = end;
    return emit(parser, (struct step){NUMBER, .number = number});
}

/* A power binds tighter than a minus before it, and groups from the right. */
static bool parse_factor(struct parser *parser) {
    if (take(parser, "-"))
        return emit(parser, (struct step){NUMBER, .number = -1}) && parse_factor(parser) &&
               emit(parser, (struct step){OPERATOR, .which = '*'});
    return parse_primary(parser) &&
           (!take(parser, "^") ||
            (parse_factor(parser) && emit(parser, (struct step){OPERATOR, .which = '^'})));
}

static bool parse_chain(struct parser *parser, const char *signs,
                        bool (*parse_operand)(struct parser *)) {
    bool parsed = parse_operand(parser);
    for (unsigned sign; parsed && (sign = take(parser, signs));)
        parsed = parse_operand(parser) && emit(parser, (struct step){OPERATOR, .which = sign});
    return parsed;
}

static bool parse_product(struct parser *parser) {
    return parse_chain(parser, "*/", parse_factor);
}

static bool parse_sum(struct parser *parser) {
    return parse_chain(parser, "+-", parse_product);
}

struct formula *formula_parse(const char *text, const char *const *columns, struct error *error) {
    if (strlen(text) > MOST_CHARACTERS) {
        error_set(error, "the formula is longer than the limit of %d bytes", MOST_CHARACTERS);
        return NULL;
    }
    struct formula *formula = g_new(struct formula, 1);
    *formula = (struct formula){g_strdup(text), g_array_new(false, false, sizeof(struct step))};
    struct parser parser = {text, columns, formula->steps, error};
    if (parse_sum(&parser) && (!*parser.next || expected(&parser, "+, -, *, / or ^")))
        return formula;
    formula_free(formula);
    return NULL;
}

void formula_free(struct formula *formula) {
    if (!formula)
        return;
    g_free(formula->text);
    g_array_unref(formula->steps);
    g_free(formula);
}

bool formula_uses(const struct formula *formula, const GPtrArray *columns, const char *name) {
    for (unsigned i = 0; i < formula->steps->len; i++) {
        const struct step *step = &g_array_index(formula->steps, struct step, i);
        if (step->kind == COLUMN && strcmp(columns->pdata[step->which], name) == 0)
            return true;
    }
    return false;
}

static double operate(unsigned sign, double left, double right) {
    switch (sign) {
    case '+':
        return left + right;
    case '-':
        return left - right;
    case '*':
        return left * right;
    case '^':
        /* pow(1, NAN) and pow(NAN, 0) are 1, but an empty cell must stay empty. */
        return isnan(left) || isnan(right) ? NAN : pow(left, right);
    default:
        return left / right;
    }
}

double formula_value(const struct formula *formula, const GPtrArray *numbers, unsigned row) {
    double stack[MOST_CHARACTERS] = {0};
    double top = NAN;
    unsigned depth = 0;
    for (unsigned i = 0; i < formula->steps->len; i++) {
        const struct step *step = &g_array_index(formula->steps, struct step, i);
        if (step->kind == FUNCTION) {
            top = functions[step->which](top);
        } else if (step->kind == OPERATOR) {
            top = operate(step->which, stack[--depth], top);
        } else {
            stack[depth++] = top;
            top = step->kind == NUMBER ? step->number
                                       : ((const double *)numbers->pdata[step->which])[row];
        }
    }
    return top;
}
