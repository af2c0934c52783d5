import { CONFIG_NAMES } from '../../config/find.js';

export type Shell = 'bash' | 'zsh' | 'fish';

// Names from a config reach these scripts only as lines that are read, and never as code that is evaluated.

/** bash completes a bare alias as it was typed, and so does zsh with `complete_aliases`. Otherwise it is expanded first. */
const BASH_COMPLETER = `_cmdux_complete() {
  local word description words line=\${COMP_LINE:0:COMP_POINT}
  # COMP_WORDS is cut at colons too, which names such as test:unit have.
  read -ra words <<<"$line"
  [[ $line == *[[:space:]] ]] && words+=('')
  [[ \${_cmdux_completed-} == *" $1 "* ]] && words=(cmdux run -- "\${words[@]}")
  local typed=\${words[\${#words[@]}-1]}
  COMPREPLY=()
  while IFS=$'\\t' read -r word description; do
    COMPREPLY+=("\${word:\${#typed}-\${#2}}")
  done < <(command cmdux __complete -- "\${words[@]:1}" 2>/dev/null)
}`;

/** `cmdux __complete` prints a word, a tab and a description on each line. With nothing from it, files are offered. */
export const COMPLETION: Record<Shell, string> = {
  bash: `${BASH_COMPLETER}
complete -o default -F _cmdux_complete cmdux
`,
  zsh: `_cmdux_complete() {
  local word description
  local -a found typed=("\${(@Q)words[2,CURRENT]}")
  [[ $service == cmdux ]] || typed=(run -- "$service" "\${(@)typed}")
  while IFS=$'\\t' read -r word description; do
    found+=("\${word//:/\\\\:}\${description:+:$description}")
  done < <(command cmdux __complete -- "\${(@)typed}" 2>/dev/null)
  if (( $#found )); then _describe cmdux found; else _files; fi
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
compdef _cmdux_complete cmdux
`,
  fish: `function __cmdux_complete
  set -l words (commandline -opc)
  set -l typed (commandline -ct)
  command cmdux __complete -- $words[2..-1] "$typed" 2>/dev/null | string match --regex '.+'
  or __fish_complete_path "$typed"
end
complete --command cmdux --no-files --arguments '(__cmdux_complete)'
`,
};

/**
 * A command whose output changes when the aliases may have. It names the config files from here upwards without opening
 * them, and sums the files that it is given. All three shells read the quoted part alike: it has no quote or backslash.
 */
const FINGERPRINT = `/bin/sh -c '
    echo "$PATH $CMDUX_HOME $XDG_CONFIG_HOME $XDG_STATE_HOME"
    cd -P . || exit
    directory=$PWD
    while :; do
      for name in ${CONFIG_NAMES.join(' ')}; do
        [ -f "$directory/$name" ] && echo "$directory/$name"
      done
      case $directory in */*) directory=\${directory%/*} ;; *) break ;; esac
    done
    for file do
      shift
      [ -f "$file" ] && [ -s "$file" ] && set -- "$@" "$file"
    done
    exec cksum "$@" </dev/null' sh`;

/**
 * Each line of `cmdux __aliases` is `user` or `project` and a name, `parent` and a name that has sub-commands, `watch`
 * and a file, or `notice` and a message. A project's alias never takes the name of a real command. They are aliases and
 * abbreviations, because a function with the right name would be called by the prompt. Loading a script again replaces
 * the aliases of the one before. A completion that an alias displaces comes back when the alias goes.
 */
export const HOOK: Record<Shell, string> = {
  bash: `${BASH_COMPLETER}
_cmdux_seen=unread
_cmdux_watched=()
_cmdux_fingerprint() {
  ${FINGERPRINT} \${_cmdux_watched[@]+"\${_cmdux_watched[@]}"} 2>/dev/null
}
_cmdux_aliases() {
  local last=$? IFS=' ' kind name notice=
  [[ $(_cmdux_fingerprint) == "$_cmdux_seen" ]] && return $last
  for name in \${_cmdux_names-}; do unalias -- "$name" 2>/dev/null; done
  for name in \${_cmdux_completed-}; do complete -r -- "$name" 2>/dev/null; done
  eval "\${_cmdux_displaced-}"
  _cmdux_names= _cmdux_completed= _cmdux_displaced=
  _cmdux_watched=()
  while read -r kind name; do
    case $kind in
      watch) _cmdux_watched+=("$name") ;;
      notice) notice=$name ;;
      user | project)
        alias -- "$name" &>/dev/null && continue
        [[ $kind == project ]] && type -- "$name" &>/dev/null && continue
        alias -- "$name=command cmdux run --trusted -- '$name'" && _cmdux_names+=" $name" ;;
      parent)
        [[ "$_cmdux_names " == *" $name "* && $name != cmdux ]] || continue
        _cmdux_displaced+=$(complete -p -- "$name" 2>/dev/null)$'\\n'
        complete -o default -F _cmdux_complete -- "$name" && _cmdux_completed+=" $name " ;;
    esac
  done < <(command cmdux __aliases --trusted 2>/dev/null)
  _cmdux_seen=$(_cmdux_fingerprint)
  [[ -z $notice || $notice == "\${_cmdux_notice-}" ]] || printf '%s\\n' "$notice" >&2
  _cmdux_notice=$notice
  return $last
}
[[ \${PROMPT_COMMAND-} == *_cmdux_aliases* ]] || PROMPT_COMMAND="_cmdux_aliases\${PROMPT_COMMAND:+;$PROMPT_COMMAND}"
`,
  zsh: `typeset -ga _cmdux_names _cmdux_watched
typeset -gA _cmdux_displaced
typeset -g _cmdux_seen=unread _cmdux_notice=
_cmdux_fingerprint() {
  ${FINGERPRINT} $_cmdux_watched 2>/dev/null
}
_cmdux_aliases() {
  emulate -L zsh
  local kind name notice=
  [[ $(_cmdux_fingerprint) == "$_cmdux_seen" ]] && return
  for name in $_cmdux_names; do unalias -- $name 2>/dev/null; done
  for name in \${(k)_cmdux_displaced}; do _comps[$name]=$_cmdux_displaced[$name]; done
  _cmdux_names=() _cmdux_displaced=()
  _cmdux_watched=()
  while IFS=' ' read -r kind name; do
    case $kind in
      watch) _cmdux_watched+=($name) ;;
      notice) notice=$name ;;
      user | project)
        alias -- $name &>/dev/null && continue
        [[ $kind == project ]] && whence -- $name &>/dev/null && continue
        alias -- "$name=command cmdux run --trusted -- '$name'" && _cmdux_names+=($name) ;;
      parent)
        [[ -o complete_aliases && " $_cmdux_names " == *" $name "* ]] && (( $+functions[_cmdux_complete] )) || continue
        _cmdux_displaced[$name]=$_comps[$name]
        _comps[$name]=_cmdux_complete ;;
    esac
  done < <(command cmdux __aliases --trusted 2>/dev/null)
  _cmdux_seen=$(_cmdux_fingerprint)
  [[ -z $notice || $notice == "$_cmdux_notice" ]] || print -ru2 -- $notice
  _cmdux_notice=$notice
}
autoload -Uz add-zsh-hook && add-zsh-hook precmd _cmdux_aliases
`,
  fish: `set -g __cmdux_seen unread
function __cmdux_fingerprint
  ${FINGERPRINT} $__cmdux_watched 2>/dev/null
end
function __cmdux_aliases --on-event fish_prompt
  set -l now (__cmdux_fingerprint)
  test "$now" = "$__cmdux_seen"; and return
  for name in $__cmdux_names
    abbr --erase -- $name
  end
  set -g __cmdux_names
  set -g __cmdux_watched
  set -l notice
  command cmdux __aliases --trusted 2>/dev/null | while read -l kind name
    switch $kind
      case watch
        set --append __cmdux_watched $name
      case notice
        set notice $name
      case user project
        abbr --query -- $name; and continue
        test $kind = project; and type --query -- $name; and continue
        abbr --add -- $name "cmdux run --trusted $name"; and set --append __cmdux_names $name
    end
  end
  set -g __cmdux_seen (__cmdux_fingerprint)
  test -z "$notice"; or test "$notice" = "$__cmdux_notice"; or printf '%s\\n' "$notice" >&2
  set -g __cmdux_notice $notice
end
`,
};
