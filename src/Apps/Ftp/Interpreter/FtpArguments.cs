using System.Net.Sockets;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;
using Conformance.Apps.Tls;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>The command line and the environment of ftp, as each manual has them.</summary>
internal static class FtpArguments
{
    /// <summary>Takes --dialect out of the arguments.</summary>
    public static Dialect? TakeDialect(List<string> arguments)
    {
        var at = arguments.FindIndex(argument => argument.Split('=')[0] == "--dialect");
        if (at < 0)
            return null;
        var (name, count) = arguments[at].Split('=', 2) is [_, var joined] ? (joined, 1) : (arguments.ElementAtOrDefault(at + 1), 2);
        var dialect = name switch
        {
            "bsd" => Dialect.Bsd,
            "netkit" => Dialect.Netkit,
            "elks" => Dialect.Elks,
            _ => throw new UsageException("--dialect takes bsd, netkit or elks"),
        };
        arguments.RemoveRange(at, count);
        return dialect;
    }

    /// <summary>Applies the defaults, the environment and the flags in that order, and returns the operands.</summary>
    public static List<string> Apply(Settings settings, string name, List<string> arguments, Process process)
    {
        TakeTls(settings, arguments);
        if (settings.IsElks)
            return ApplyElks(settings, arguments, process);
        var (isBsd, isTyped) = (settings.Dialect == Dialect.Bsd, process.Input is Tty);
        settings[Toggle.Verbose] = isTyped || !isBsd;
        settings[Toggle.Editing] = isTyped && process.Output is Tty && process.Variable("TERM") != "dumb";
        settings[Toggle.QuoteControls] = process.Output is Tty;
        settings[Toggle.Progress] = isBsd && process.Output is Tty;
        settings[Toggle.Extended] = settings[Toggle.Preserve] = settings[Toggle.Restrict] = isBsd;
        settings[Toggle.Passive] = name == "pftp" || (isBsd && FtpClient.PassiveModeOf(process.Variable) == true);
        settings.GateHost = process.Variable("FTPSERVER") is { Length: > 0 } gate ? gate : null;
        if (process.Variable("FTPSERVERPORT") is { Length: > 0 } gatePort)
            settings.GatePort = PortOf(gatePort);
        settings[Toggle.Gate] = name == "gate-ftp" && (settings.GateHost ?? throw new UsageException("FTPSERVER is not set")) is not null;

        var options = new Getopt(arguments, FtpManuals.Of(settings.Dialect).Letters);
        foreach (var (letter, value) in options.Flags)
        {
            if (letter is '4' or '6')
                settings.Family = letter == '4' ? AddressFamily.InterNetwork : AddressFamily.InterNetworkV6;
            else if (letter == 'd')
                settings.Debug++;
            else if (letter == 'P')
                settings.Port = PortOf(value);
            else if (letter == 's')
                settings.Source = value;
            else
                settings[ToggleOf(letter)] = letter is 'a' or 'p' or 't' or 'v';
        }
        return options.Operands;
    }

    public static int PortOf(string text) =>
        text == "ftp" ? FtpClient.DefaultPort
        : DataAddress.TryParseNumber(text, out var port) && port > 0 ? port
        : throw new UsageException($"{text}: a port is a number from 1 to 65535");

    private static void TakeTls(Settings settings, List<string> arguments)
    {
        settings.RootsFile = LongOption.TakeValue(arguments, TrustedRoots.Flag);
        if (LongOption.TakeSwitch(arguments, FtpManuals.ExplicitTlsFlag))
            settings.Security = TlsMode.Explicit;
        if (LongOption.TakeSwitch(arguments, FtpManuals.ImplicitTlsFlag))
            settings.Security = TlsMode.Implicit;
    }

    private static Toggle ToggleOf(char letter) =>
        letter switch
        {
            'a' => Toggle.Anonymous,
            'e' => Toggle.Editing,
            'g' => Toggle.Globbing,
            'i' => Toggle.Prompting,
            'n' => Toggle.AutoLogin,
            'p' => Toggle.Passive,
            't' => Toggle.Trace,
            'U' => Toggle.Restrict,
            _ => Toggle.Verbose,
        };

    private static List<string> ApplyElks(Settings settings, List<string> arguments, Process process)
    {
        (settings.Debug, settings[Toggle.Passive], settings[Toggle.QuoteControls]) = (1, true, process.Output is Tty);
        settings[Toggle.Qemu] = process.IsInQemu;
        // "-d 3" is one flag.
        var options = new Getopt(
            arguments.Select(
                (argument, i) => i > 0 && arguments[i - 1] == "-d" && argument is [>= '0' and <= '9'] ? $"-{argument}" : argument
            ),
            $"{FtpManuals.Of(Dialect.Elks).Letters}0123456789"
        );
        foreach (var (letter, _) in options.Flags)
        {
            settings[Toggle.Passive] = letter == 'P' || (settings[Toggle.Passive] && letter != 'A');
            settings.Debug = Math.Min(
                Settings.MaxElksDebug,
                letter switch
                {
                    'd' => settings.Debug + 1,
                    'v' => 1,
                    >= '0' and <= '9' => letter - '0',
                    _ => settings.Debug,
                }
            );
        }
        (settings.User, settings.Password) = (options['u'], options['p']);
        settings[Toggle.Prompting] = !options.Has('i');
        settings[Toggle.Qemu] |= options.Has('q');
        return options.Has('n') ? [] : options.Operands;
    }
}
