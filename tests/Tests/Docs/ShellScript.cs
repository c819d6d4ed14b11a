using System.Text;
using System.Text.RegularExpressions;

namespace Conformance.Tests.Docs;

/// <summary>Turns the commands of an example into a bash script that stops at the first one that fails.</summary>
internal static partial class ShellScript
{
    /// <summary>The port on which <c>conform boot --qemu</c> offers the machine's ftpd.</summary>
    private const string MachinePort = "8021";

    // The reader starts a server in another terminal and sees when it is ready. The script has to try its port.
    private const string Prelude = """
        set -o pipefail
        trap 'kill $(jobs -p) 2>/dev/null; wait' EXIT
        require() { [ "$1" = 0 ] || { echo "status $1 from: $2" >&2; exit 1; }; }
        listening() {
          for _ in {1..600}; do
            (exec 3<>"/dev/tcp/127.0.0.1/$1") 2>/dev/null && return 0
            kill -0 "$server" || return 1
            sleep 0.1
          done
          return 1
        }

        """;

    /// <summary>The commands of a block, one for each line, without comments and without those that are excluded.</summary>
    public static List<string> CommandsOf(Example example) => [.. AllCommandsOf(example).Where(command => !Exclusions.Covers(command))];

    public static IEnumerable<string> AllCommandsOf(Example example) =>
        example
            .Text.Replace("\\\n", " ", StringComparison.Ordinal)
            .Split('\n')
            .Select(line => Comment().Replace(line, "").Trim())
            .Where(command => command.Length > 0);

    public static bool BootsInQemuMode(string command) => command.Contains("conform boot --qemu", StringComparison.Ordinal);

    public static string Write(IEnumerable<string> commands)
    {
        var script = new StringBuilder(Prelude);
        string? awaitingClient = null;
        foreach (var command in commands)
        {
            if (MachineOnPseudoTerminal().Match(command) is { Success: true } machine)
            {
                script.Append($"{command}\nfor _ in {{1..600}}; do [ -e {machine.Groups["link"]} ] && break; sleep 0.1; done\n");
                continue;
            }

            if (PortServedBy(command) is { } port)
            {
                script.Append($"{command.TrimEnd('&')} &\nserver=$!\nlistening {port}\n{RequireSuccessOf(command)}");
                if (ServesOneClient().IsMatch(command))
                    awaitingClient = command;
                continue;
            }

            script.Append($"{Shorten(command)}{InputOf(command)}\n{RequireSuccessOf(command)}");
            if (awaitingClient is not null)
                script.Append($"wait $server\n{RequireSuccessOf(awaitingClient)}");
            awaitingClient = null;
        }

        return script.ToString();
    }

    private static string RequireSuccessOf(string command) => $"require $? '{command.Replace("'", @"'\''", StringComparison.Ordinal)}'\n";

    private static string? PortServedBy(string command)
    {
        if (BootsInQemuMode(command))
            return MachinePort;
        var server = Server().Match(command);
        return server.Success ? server.Groups["port"].Value : null;
    }

    /// <summary>Types what the reader would, where a command asks for a login.</summary>
    private static string InputOf(string command) => InteractiveFtp().IsMatch(command) ? @" <<< $'tester\nsecret\nls\nquit'" : "";

    /// <summary>Makes a long run short. Other tests run the whole suite; these are about the command as it is written.</summary>
    private static string Shorten(string command)
    {
        if (WholeCheck().IsMatch(command))
            return $"{command} --only ftp.stor.new,ftp.retr.file";
        if (WholeSite().IsMatch(command))
            return $"{command} --features '{Repository.PathOf("features/httpd")}'";
        if (UntimedFuzzing().IsMatch(command))
            return $"{command} --time 1 --seed 1";
        return command;
    }

    [GeneratedRegex(@"(^|\s)#\s.*")]
    private static partial Regex Comment();

    [GeneratedRegex(@"^conform (ftpd|httpd|record|mock) .*--(port|listen) (?<port>\d+)")]
    private static partial Regex Server();

    [GeneratedRegex(@"^conform boot .*pty:(?<link>\S+)")]
    private static partial Regex MachineOnPseudoTerminal();

    [GeneratedRegex("^conform (record|mock) ")]
    private static partial Regex ServesOneClient();

    [GeneratedRegex("^conform ftp (?!.*://)")]
    private static partial Regex InteractiveFtp();

    [GeneratedRegex("^conform check(?!.*--(only|tags|features|list))( |$)")]
    private static partial Regex WholeCheck();

    [GeneratedRegex("^conform docs (?!.*--features)")]
    private static partial Regex WholeSite();

    [GeneratedRegex("^conform fuzz (?!.*--(time|seed|list|replay))")]
    private static partial Regex UntimedFuzzing();
}
