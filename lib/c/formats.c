
/* printf and scanf, which the linker's --wrap sends here. The small ones have no floating-point
   numbers, no long long and no numbered arguments, and stop the program if they meet one.
   BCHDL_COMMON_FORMATS leaves out only %a and numbered arguments, which are rare. */
#ifdef PICOLIBC_INTEGER_PRINTF_SCANF
#define LARGE 0
typedef unsigned long integer;
#else
#define LARGE 1
typedef unsigned long long integer;
#endif

#ifdef BCHDL_COMMON_FORMATS
#define RARE 0
#else
#define RARE LARGE
#endif

/* The bit in which the cases of a letter differ. */
#define LOWER_CASE 32

static __attribute__((noreturn)) void lacks_conversion(const char *format) {
    const char *text = LARGE ? "\nno such conversion: " : "\nnot in the small printf or scanf: ";
    while (*text) put(*text++, NULL);
    while (*format) put(*format++, NULL);
    _exit(134);
}

/* The place of `byte` in `set`, from 1, or else 0. */
static __attribute__((noinline)) int among(int byte, const char *set) {
    int place = 1;
    for (; *set; set++, place++) if (*set == byte) return place;
    return 0;
}

static int is_digit(int byte) { return (unsigned)(byte - '0') < 10; }

static __attribute__((noinline)) const char *read_count(const char *format, int *count) {
    for (*count = 0; is_digit(*format); format++) *count = 10 * *count + (*format - '0');
    return format;
}

/* Gives the integer's size in bytes. `l` gives 5, which is 4 for an integer and a double otherwise. */
static __attribute__((noinline)) const char *read_size(const char *format, int *size) {
    for (*size = 4; among(*format, "hlzt"); format++) {
        if (*format == 'h') *size /= 2;
        if (*format == 'l') *size = *size == 5 ? 8 : 5;
    }
    if (among(*format, "jqL")) *size = 8, format++;
    return format;
}

static __attribute__((noinline)) void store(void *target, int size, integer value) {
    if (size == 1) *(char *)target = (char)value;
    else if (size == 2) *(short *)target = (short)value;
    else if (LARGE && size == 8) *(integer *)target = value;
    else *(int *)target = (int)value;
}

struct output {
    FILE *stream;
    int count, failed;
};

/* Writes `count` bytes, which are all the first if `step` is 0. */
static __attribute__((noinline)) void emit(struct output *out, const char *text, int count, int step) {
    for (; count > 0; count--, text += step, out->count++) {
        if (out->stream->put(*text, out->stream) < 0) out->failed = -1;
    }
}

/* Skips the `2$` of a numbered argument, and gives its number, or else 0. */
static __attribute__((noinline)) int read_position(const char **format) {
    int position;
    const char *end = read_count(*format, &position);
    if (*end != '$') return 0;
    *format = end + 1;
    return position;
}

/* Whether `format` takes argument number `position` for a double or a long long. */
static int is_wide(const char *format, int position) {
    while (*format) {
        int size;
        if (*format++ != '%') continue;
        if (*format == '%') {
            format++;
        } else if (read_position(&format) == position) {
            while (among(*format, "-+ #'.*$0123456789")) format++;
            format = read_size(format, &size);
            return size == 8 || among(*format, "aAeEfFgG");
        }
    }
    return 0;
}

/* Makes argument number `position` the next of `values`, unless that is 0. `all` starts at the first. */
static __attribute__((noinline)) void seek(va_list *values, va_list all, const char *format, int position) {
    if (position) va_copy(*values, all);
    for (int i = 1; i < position; i++) {
        if (is_wide(format, i)) (void)va_arg(*values, long long);
        else (void)va_arg(*values, int);
    }
}

#define FLAGS "-0+ #'"
enum { LEFT = 1 << 1, ZEROS = 1 << 2, PLUS = 1 << 3, SPACE = 1 << 4, ALTERNATE = 1 << 5 };

/* For %a, %e, %f and %g. */
static __attribute__((noinline)) void print_double(struct output *out, double value, int kind, int flags, int width, int precision) {
    union { double value; uint64_t bits; } pun = {value};
    struct decimal number;
    char suffix[6], *end = suffix + sizeof suffix, *last = end;
    int lower = kind & LOWER_CASE, whole = 0, dot = 0;
    int general = (kind | LOWER_CASE) == 'g', fixed = (kind | LOWER_CASE) == 'f';
    int hexadecimal = RARE && (kind | LOWER_CASE) == 'a';
    int negative = (int)(pun.bits >> 63), has_sign = negative || flags & (PLUS | SPACE);
    if (precision < 0 && !hexadecimal) precision = 6;
    if (general && precision) precision--;
    if ((pun.bits >> 52 & 0x7ff) == 0x7ff) {
        const char *name = pun.bits << 12 ? "NAN" : "INF";
        for (int i = 3; i--;) *--last = (char)(name[i] | lower);
        flags &= ~ZEROS, precision = hexadecimal = 0;
    } else {
        int power;
        if (hexadecimal) {
            power = to_hexadecimal(&number, pun.bits, precision);
        } else {
            to_decimal(&number, pun.bits, fixed, precision + !fixed);
            power = number.point - 1;
        }
        if (general && -4 <= power && power <= precision) fixed = 1, precision -= power;
        if (!fixed) {
            unsigned left = (unsigned)(power < 0 ? -power : power);
            do *--last = (char)('0' + left % 10); while ((left /= 10) || last > end - 2 + hexadecimal);
            *--last = power < 0 ? '-' : '+';
            *--last = (char)((hexadecimal ? 'P' : 'E') | lower);
            number.point = 1;
        }
        if (precision < 0 || (general && !(flags & ALTERNATE))) precision = number.count > number.point ? number.count - number.point : 0;
        whole = number.point > 0 ? number.point : 1;
        dot = precision || flags & ALTERNATE;
    }
    width -= has_sign + 2 * hexadecimal + whole + dot + precision + (end - last);
    if (!(flags & (LEFT | ZEROS))) emit(out, " ", width, 0), width = 0;
    emit(out, negative ? "-" : flags & PLUS ? "+" : " ", has_sign, 0);
    if (hexadecimal) emit(out, lower ? "0x" : "0X", 2, 1);
    if (!(flags & LEFT)) emit(out, "0", width, 0), width = 0;
    for (int place = -whole; place < precision; place++) {
        int at = number.point + place;
        int digit = at >= 0 && at < number.count ? number.digits[at] : 0;
        char shown = (char)(RARE && digit > 9 ? ('A' - 10 + digit) | lower : '0' + digit);
        emit(out, &shown, 1, 0);
        if (place == -1) emit(out, ".", dot, 0);
    }
    emit(out, last, end - last, 1);
    emit(out, " ", width, 0);
}

/* Divides by `base`, and gives the remainder. It takes 16 bits at a time, so that no long division is linked. */
static inline unsigned divide(integer *value, unsigned base) {
    unsigned high = (unsigned)(*value >> 16 >> 16), low = (unsigned)*value, middle;
    if (!high) return *value = low / base, low % base;
    middle = high % base << 16 | low >> 16;
    low = middle % base << 16 | (low & 0xffff);
    *value = (integer)(high / base) << 16 << 16 | middle / base << 16 | low / base;
    return low % base;
}

WEAK int __wrap_vfprintf(FILE *stream, const char *format, va_list values) {
    struct output out = {stream, 0, 0};
    const char *whole = format;
    va_list all;
    va_copy(all, values);
    if (!(stream->flags & __SWR)) return EOF;
    while (*format) {
        const char *start = format++, *text = start, *prefix = "";
        char digits[8 * sizeof(integer)];
        int flags = 0, width = 0, precision = -1, size, length = 1, zeros = 0, prefixed = 0, kind, position = 0;
        if (*start != '%') goto write;
        if (RARE) position = read_position(&format);
        for (; (kind = among(*format, FLAGS)); format++) flags |= 1 << kind;
        if (*format == '*') {
            format++;
            if (RARE) seek(&values, all, whole, read_position(&format));
            width = va_arg(values, int);
        } else {
            format = read_count(format, &width);
        }
        if (width < 0) width = -width, flags |= LEFT;
        if (*format == '.' && *++format == '*') {
            format++;
            if (RARE) seek(&values, all, whole, read_position(&format));
            precision = va_arg(values, int);
        } else if (format[-1] == '.') {
            format = read_count(format, &precision);
        }
        format = read_size(format, &size);
        kind = *format;
        if (kind) format++;
        if (RARE) seek(&values, all, whole, position);

        if (among(kind, RARE ? "mCS" : LARGE ? "mCS$aA" : "mCS$aAeEfFgG") || (!LARGE && size == 8)) {
            lacks_conversion(start);
        }
        if (LARGE && among(kind, "aAeEfFgG")) {
            if (format[-2] == 'L') lacks_conversion(start);
            print_double(&out, va_arg(values, double), kind, flags, width, precision);
            continue;
        }
        if (kind == 'n') {
            store(va_arg(values, void *), size, (integer)out.count);
            continue;
        } else if (kind == 'c' || kind == 's') {
            text = va_arg(values, const char *);
            if (size == 5) lacks_conversion(start);
            if (kind == 'c') digits[0] = (char)(uintptr_t)text, text = digits;
            else for (text = text ? text : "(null)", length = 0; length != precision && text[length];) length++;
        } else if ((length = among(kind, "diuobxXp"))) {
            integer value = LARGE && size == 8 ? va_arg(values, integer) : va_arg(values, unsigned);
            unsigned base = (unsigned)"\12\12\12\10\2\20\20\20"[length - 1];
            int unused = 8 * (int)sizeof value - 8 * (size == 5 ? 4 : size);
            char *digit = digits + sizeof digits;
            value <<= unused;
            if (length <= 2) {
                int negative = (int)(value >> (8 * sizeof value - 1));
                prefix = negative ? "-" : flags & PLUS ? "+" : " ";
                prefixed = negative || flags & (PLUS | SPACE);
                if (negative) value = -value;
            } else if (value && (kind == 'p' || (flags & ALTERNATE && length > 4))) {
                prefix = kind == 'X' ? "0X" : kind == 'b' ? "0b" : "0x";
                prefixed = 2;
            }
            for (value >>= unused; value;) {
                unsigned rest = divide(&value, base);
                *--digit = (char)(rest + (rest < 10 ? '0' : kind == 'X' ? 'A' - 10 : 'a' - 10));
            }
            if (kind == 'o' && flags & ALTERNATE) *--digit = '0';
            text = digit;
            length = digits + sizeof digits - digit;
            if (precision < 0) precision = (flags & (ZEROS | LEFT)) == ZEROS && width > prefixed ? width - prefixed : 1;
            if (precision > length) zeros = precision - length;
        } else {
            /* %% is one %, and anything unknown stands for itself. */
            length = kind == '%' ? 1 : format - start;
            width = 0;
        }
    write:
        width -= prefixed + zeros + length;
        if (!(flags & LEFT)) emit(&out, " ", width, 0), width = 0;
        emit(&out, prefix, prefixed, 1);
        emit(&out, "0", zeros, 0);
        emit(&out, text, length, 1);
        emit(&out, " ", width, 0);
    }
    return out.count | out.failed;
}

struct input {
    FILE *stream;
    /* The bytes taken, and those that the field may still take. */
    int count, room;
};

/* The next byte of the field, which stays unread, or EOF. */
static __attribute__((noinline)) int peek(struct input *in) {
    return in->room ? ungetc(getc(in->stream), in->stream) : EOF;
}

static __attribute__((noinline)) int take(struct input *in) {
    in->count++, in->room--;
    return getc(in->stream);
}

/* Takes the next byte if it is in `set`, and gives it. Otherwise 0. */
static __attribute__((noinline)) int accept(struct input *in, const char *set) {
    return among(peek(in), set) ? take(in) : 0;
}

#define BLANKS " \t\n\v\f\r"

#define NO_DIGIT 36

/* The value of a digit or a letter, and otherwise at least NO_DIGIT. */
static inline unsigned digit_value(int byte) {
    unsigned letter = ((unsigned)byte | LOWER_CASE) - 'a';
    return is_digit(byte) ? (unsigned)byte - '0' : letter < 26 ? letter + 10 : NO_DIGIT;
}

static int scan_integer(struct input *in, unsigned base, integer *value) {
    int negative = accept(in, "+-") == '-', seen = accept(in, "0");
    if (seen && base % 16 == 0 && accept(in, "xX")) base = 16;
    if (!base) base = seen ? 8 : 10;
    for (*value = 0;; seen = take(in)) {
        unsigned digit = digit_value(peek(in));
        if (digit >= base) break;
        *value = *value * base + digit;
    }
    if (negative) *value = -*value;
    return seen;
}

/* Gives 0 if no number comes. strtod.c has it. */
static int scan_float(struct input *in, void *target, int is_double);

/* `set` follows a `[` and ends before `end`. */
static int in_set(int byte, const char *set, const char *end) {
    int inverted = *set == '^';
    for (set += inverted; set < end; set++) {
        int least = (unsigned char)*set;
        if (set[1] == '-' && set + 2 < end) set += 2;
        if (least <= byte && byte <= (unsigned char)*set) return !inverted;
    }
    return inverted;
}

WEAK int __wrap_vfscanf(FILE *stream, const char *format, va_list targets) {
    struct input in = {stream, 0, 0};
    int assigned = 0;
    va_list all;
    va_copy(all, targets);
    while (*format) {
        const char *start = format;
        int kind = (unsigned char)*format++, converts = kind == '%', skipped, width = 0, size = 4, base;
        char *target = NULL;
        integer value;
        in.room = -1;
        if (converts) {
            /* Every target is a pointer, so no format need say how wide they are. */
            if (RARE) seek(&targets, all, "", read_position(&format));
            format += skipped = *format == '*';
            format = read_size(read_count(format, &width), &size);
            kind = *format++;
            converts = kind != '%';
            if (converts && !skipped) target = va_arg(targets, char *);
        }
        if (*start == '%' ? !among(kind, "c[n") : among(kind, BLANKS)) {
            while (accept(&in, BLANKS)) continue;
            if (*start != '%') continue;
        }
        if (converts && kind == 'n') {
            if (target) store(target, size, (integer)in.count);
            continue;
        }
        if (peek(&in) == EOF) return assigned ? assigned : EOF;
        if (width || kind == 'c') in.room = width ? width : 1;
        if (!converts) {
            if (peek(&in) != kind) break;
            take(&in);
        } else if (among(kind, "cs[") && size == 4) {
            const char *set = format;
            int before = in.count, byte;
            if (kind == '[') {
                format += *format == '^';
                do format += !!*format; while (*format && *format != ']');
            }
            while ((byte = peek(&in)) != EOF && (kind == 's' ? !among(byte, BLANKS) : kind == 'c' || in_set(byte, set, format))) {
                take(&in);
                if (target) target[in.count - before - 1] = (char)byte;
            }
            if (in.count == before) break;
            if (target && kind != 'c') target[in.count - before] = 0;
            format += kind == '[' && *format;
        } else if ((base = among(kind, "iduoxXp")) && (LARGE || size != 8)) {
            if (!scan_integer(&in, (unsigned)"\0\12\12\10\20\20\20"[base - 1], &value)) break;
            if (target) store(target, size, value);
        } else if (LARGE && among(kind, "aAeEfFgG") && size != 8) {
            if (!scan_float(&in, target, size == 5)) break;
        } else {
            lacks_conversion(start);
        }
        assigned += target != NULL;
    }
    return assigned;
}
