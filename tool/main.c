#include "tool/commands/command.h"
#include "tool/support/wording.h"
#include <errno.h>
#include <signal.h>
#include <stdio.h>

static const struct command *const commands[] = {
    &hash_command,    &compile_command, &package_command, &assemble_command,
    &migrate_command, &resolve_command, &cat_command,     &ls_command,
    &extract_command, &verify_command,  &check_command,   &items_command,
    &size_command,    &diff_command,    &boot_command,    &watch_command,
};

static void list_commands(FILE *stream)
{
    fputs("Usage: bootpkg COMMAND [ARGUMENT]...\n\nBuild and examine boot images that hold "
          "packages.\n\nCommands:\n",
          stream);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(stream, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nIMAGE is a ZBI or a raw BOOTFS. In URL..., each URL is resolved relative to the one "
          "before.\n"
          "Where a file is named, '-' is standard input or output.\n"
          "Exit status: 0 for success, 1 for refused input or a finding, 2 for wrong usage.\n"
          "'bootpkg COMMAND --help' tells more, and 'bootpkg --version' gives the version.\n"
          "\nExample:\n  bootpkg resolve boot.zbi 'fuchsia-boot:///root#meta/root.cm'\n",
          stream);
}

static bool asks_for_help(const char *word)
{
    return same_text(word, "--help") || same_text(word, "-h") || same_text(word, "help");
}

static const struct command *find_command(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (same_text(name, commands[i]->name))
            return commands[i];
    return NULL;
}

static int run(int count, char **words)
{
    if (asks_for_help(words[0])) {
        list_commands(stdout);
        return 0;
    }
    if (same_text(words[0], "--version")) {
        print_line("bootpkg " BOOTPKG_VERSION);
        return 0;
    }
    const struct command *command = find_command(words[0]);
    if (command) {
        struct arguments arguments = parse_arguments(command, count - 1, words + 1);
        return command->run(&arguments);
    }
    text_list names = {0};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        APPEND(names, commands[i]->name);
    die_of_usage("there is no command '%s'%s", words[0], suggest(words[0], names));
}

static void warn_of_more(int argc, char **argv, int most)
{
    if (argc > most)
        warn("%s has no use for '%s'", argv[1], argv[argc - 1]);
}

static int run_words(int argc, char **argv)
{
    if (same_text(argv[1], "--version"))
        warn_of_more(argc, argv, 2);
    if (!asks_for_help(argv[1]))
        return run(argc - 1, argv + 1);
    bool has_topic = argc > 2 && find_command(argv[2]);
    warn_of_more(argc, argv, has_topic ? 3 : 2);
    char *topic_help[] = {argv[2], "--help"};
    return has_topic ? run(COUNT_OF(topic_help), topic_help) : run(1, argv + 1);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        list_commands(stderr);
        return EXIT_USAGE;
    }
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is an error like a full disk */
    int status = run_words(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout))
        die("cannot write to standard output: %s", strerror(errno));
    return status;
}
