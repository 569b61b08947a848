# Completion for bootpkg in bash, and in zsh after bashcompinit. It reads the command's own help.
_bootpkg() {
    local current=${COMP_WORDS[COMP_CWORD]} words=
    case $COMP_CWORD:${COMP_WORDS[COMP_CWORD - 1]}:$current in
    1:*) words=$("$1" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p') ;;
    *:--verify:*) words="none meta open all" ;;
    *:--urls:*) words="unpackaged both packaged" ;;
    *:--index:*) words="lines pkg_map both" ;;
    *:--compress:*) words="none zstd zstd.max lz4f" ;;
    *:--backend:*) words=$("$1" hash --list-backends) ;;
    *:-*) words=$("$1" "${COMP_WORDS[1]}" --help 2> /dev/null | sed -n 's/^  \(-., \)*\(--[a-z-]*\).*/\2/p') ;;
    esac
    # shellcheck disable=SC2207 # no word has a space or a wildcard
    COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _bootpkg bootpkg
