export type Shell = 'bash' | 'zsh' | 'fish';

// Names from a config reach these scripts only as lines that are read, and never as code that is evaluated.

/** `cmdux __complete` prints a word, a tab and a description on each line. With nothing from it, files are offered. */
export const COMPLETION: Record<Shell, string> = {
  bash: `_cmdux_complete() {
  local word description words line=\${COMP_LINE:0:COMP_POINT}
  # COMP_WORDS is cut at colons too, which names such as test:unit have.
  read -ra words <<<"$line"
  [[ $line == *[[:space:]] ]] && words+=('')
  local typed=\${words[\${#words[@]}-1]}
  COMPREPLY=()
  while IFS=$'\\t' read -r word description; do
    COMPREPLY+=("\${word:\${#typed}-\${#2}}")
  done < <(command cmdux __complete -- "\${words[@]:1}" 2>/dev/null)
}
complete -o default -F _cmdux_complete cmdux
`,
  zsh: `_cmdux_complete() {
  local word description
  local -a found
  while IFS=$'\\t' read -r word description; do
    found+=("\${word//:/\\\\:}\${description:+:$description}")
  done < <(command cmdux __complete -- "\${(@)words[2,CURRENT]}" 2>/dev/null)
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
 * `cmdux __aliases` prints `user` or `project`, and a name, on each line. A project's alias never takes the name of a
 * real command. They are aliases and abbreviations, because a function with the right name would be called by the prompt.
 */
export const HOOK: Record<Shell, string> = {
  bash: `_cmdux_aliases() {
  local last=$? from name
  [[ $PWD == "\${_cmdux_directory-}" ]] && return $last
  _cmdux_directory=$PWD
  for name in \${_cmdux_names-}; do unalias -- "$name" 2>/dev/null; done
  _cmdux_names=
  while read -r from name; do
    alias -- "$name" &>/dev/null && continue
    [[ $from == project ]] && type -- "$name" &>/dev/null && continue
    alias -- "$name=command cmdux run -- '$name'" && _cmdux_names+=" $name"
  done < <(command cmdux __aliases 2>/dev/null)
  return $last
}
[[ \${PROMPT_COMMAND-} == *_cmdux_aliases* ]] || PROMPT_COMMAND="_cmdux_aliases\${PROMPT_COMMAND:+;$PROMPT_COMMAND}"
`,
  zsh: `typeset -ga _cmdux_names
_cmdux_aliases() {
  emulate -L zsh
  local from name
  [[ $PWD == \${_cmdux_directory-} ]] && return
  typeset -g _cmdux_directory=$PWD
  for name in $_cmdux_names; do unalias -- $name 2>/dev/null; done
  _cmdux_names=()
  while read -r from name; do
    alias -- $name &>/dev/null && continue
    [[ $from == project ]] && whence -- $name &>/dev/null && continue
    alias -- "$name=command cmdux run -- '$name'" && _cmdux_names+=($name)
  done < <(command cmdux __aliases 2>/dev/null)
}
autoload -Uz add-zsh-hook && add-zsh-hook precmd _cmdux_aliases
`,
  fish: `function __cmdux_aliases --on-event fish_prompt
  test "$PWD" = "$__cmdux_directory"; and return
  set -g __cmdux_directory $PWD
  for name in $__cmdux_names
    abbr --erase -- $name
  end
  set -g __cmdux_names
  command cmdux __aliases 2>/dev/null | while read -l from name
    abbr --query -- $name; and continue
    test $from = project; and type --query -- $name; and continue
    abbr --add -- $name "cmdux run $name"; and set --append __cmdux_names $name
  end
end
`,
};
