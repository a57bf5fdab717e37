// The script for each shell. It knows no command: it hands the line to the program, and shows what comes back.

export type Shell = 'bash' | 'zsh' | 'fish';

export function scriptFor(shell: Shell, program: string): string {
  return { bash, zsh, fish }[shell](program);
}

/** Bash splits words at `=` and `:`, and gives the piece that it will replace as `$2`. Version 3 has no `compopt`. */
function bash(program: string): string {
  return `# Add to ~/.bashrc: eval "$(${program} completion bash)"
_${program}() {
  local mode word description
  COMPREPLY=()
  {
    read -r mode
    while read -r word description; do COMPREPLY+=("$word"); done
  } <<< "$(command ${program} __complete -- "\${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null </dev/null)"
  [[ $mode == files ]] || compopt +o default 2>/dev/null
  return 0
}
complete -o default -F _${program} ${program}
`;
}

function zsh(program: string): string {
  return `#compdef ${program}
# Add to ~/.zshrc, after compinit: source <(${program} completion zsh)
_${program}() {
  local -a lines offers
  local offer tab=$'\\t'
  lines=(\${(f)"$(command ${program} __complete -- "\${(j: :)words[1,CURRENT-1]} $PREFIX" 2>/dev/null </dev/null)"})
  if [[ $lines[1] == files ]]; then
    compset -P '--[^=]#='
    _files
    return
  fi
  for offer in "\${(@)lines[2,-1]}"; do offers+=("\${\${offer//:/\\\\:}/$tab/:}"); done
  _describe ${program} offers
}
if [[ $funcstack[1] == _${program} ]]; then _${program} "$@"; else compdef _${program} ${program}; fi
`;
}

function fish(program: string): string {
  return `# Add to ~/.config/fish/config.fish: ${program} completion fish | source
function __${program}_complete
    set -l lines (command ${program} __complete -- (commandline -cp | string collect) 2>/dev/null </dev/null)
    if test "$lines[1]" = files
        set -l token (commandline -ct)
        set -l flag (string match -r -- '^--[^=]*=' "$token")
        printf '%s\\n' "$flag"(__fish_complete_path (string replace -r -- '^--[^=]*=' '' "$token"))
    else
        printf '%s\\n' $lines[2..]
    end
end
complete -c ${program} -e
complete -c ${program} -f -a '(__${program}_complete)'
`;
}
