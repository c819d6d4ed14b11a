@machine @in-process @elks:networking @must
Feature: The machine's shell
  It has enough of sh for the manuals' how-tos, and reaches only the machine's own disk and programs.

  Background:
    Given the machine boots

  @id:shell.lines
  Scenario Outline: A line does what sh would do (<case>)
    When I type "<line>\n"
    Then it says "\n<output>"

    Examples:
      | case        | line                                          | output                                          |
      | sequence    | echo a; echo b                                | a\nb\n                                          |
      | files       | echo a > f; echo b >> f; cat < f              | a\nb\n                                          |
      | pipe        | echo abc \| cat \| hd                         | 000000: 61 62 63 0a                             |
      | quotes      | A=1; echo '$A' \\"$A  *\\"                    | $A 1  *\n                                       |
      | and-or      | cat absent 2> /dev/null && echo a \|\| echo b | b\n                                             |
      | glob        | echo /etc/h* /etc/z*                          | /etc/hosts /etc/z*\n                            |
      | directories | mkdir -p a/b; cd a/b; pwd                     | /root/a/b\n                                     |
      | remove      | mkdir -p a/b; echo > c; mv c d; rm -r a; ls   | d\n                                             |
      | link        | ln -s /etc e; ls e; rm e; ls -a               | hosts\nnet.cfg\nprofile\n#                      |
      | long        | echo abc > f; chmod 755 f; ls -l f            | -rwxr-xr-x 1 root root        4                 |
      | to-itself   | echo a > f; cat f >> f; cat f                 | a\na\n#                                         |
      | unknown     | /usr/bin/id; echo $?                          | /usr/bin/id: not found\n127\n                   |
      | syntax      | echo a &\necho $?                             | sh: syntax error: & is unexpected\n# echo $?\n2 |
      | link-loop   | ln -s a a; cat a                              | cat: a: No such file or directory               |

  @id:shell.interrupt
  Scenario: Ctrl-C ends a command and the rest of its line
    When I type "sleep 100; echo late\n" and, 1 second later, "\x03"
    And I type "echo $?\n"
    Then it prints "echo $?\n130\n# "
