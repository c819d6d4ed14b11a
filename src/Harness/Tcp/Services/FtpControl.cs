using System.Globalization;
using System.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Streams;

namespace Conformance.Harness.Tcp.Services;

/// <summary>A control connection, with just enough FTP to make a server move data. Judging FTP is not its job.</summary>
internal sealed class FtpControl(Endpoint endpoint)
{
    public const string NoReply = "the FTP server left a command without a reply";

    // A small machine may have to wait for a disk, or start a process.
    private const int TimeoutsPerReply = 3;

    // No greeting or help text is longer.
    private const int MaxReplyLines = 200;

    public Endpoint Endpoint => endpoint;

    /// <summary>The last line of the last reply.</summary>
    public string Text { get; private set; } = "";

    public static byte[] Line(string command) => Encoding.UTF8.GetBytes($"{command}\r\n");

    public void Tell(string command)
    {
        var shown = command.StartsWith("PASS ", StringComparison.Ordinal) ? $"PASS {Conversation.Hidden}" : command;
        endpoint.Probe.Log("#", endpoint.Flow, shown);
        endpoint.Sender.Write(Line(command));
    }

    /// <summary>Returns the code of the reply.</summary>
    public async Task<int> AskAsync(string command)
    {
        Tell(command);
        await endpoint.FlushAsync();
        return await ReplyAsync();
    }

    public async Task<int> ReplyAsync() =>
        await TryReplyAsync(() => false) ?? throw new SkipException(NoReply, SkipReason.Unjudged);

    /// <summary>The server's complaint about a file or its disk, if it makes one now. A broken connection gets 426 instead.</summary>
    public async Task<string?> AwaitFileErrorAsync()
    {
        var line = await endpoint.ReadLineAsync(endpoint.Probe.Site.Timeout / 3);
        return line is ['4' or '5', '5', ..] ? line : null;
    }

    /// <summary>Null if no reply comes in time, or if something else has made waiting pointless.</summary>
    public async Task<int?> TryReplyAsync(Func<bool> isPointless)
    {
        for (var lines = 0; lines < MaxReplyLines; lines++)
        {
            if (await endpoint.ReadLineAsync(TimeoutsPerReply * endpoint.Probe.Site.Timeout, isPointless) is not { } line)
                return null;
            var isLast = line.Length == 3 || line is [_, _, _, ' ', ..];
            if (!isLast || !int.TryParse(line.AsSpan(0, 3), NumberStyles.None, CultureInfo.InvariantCulture, out var code))
                continue;
            Text = line;
            endpoint.Probe.Log("#", endpoint.Flow, line);
            // A server that has too many clients is short of room, just like a stack that ignores a SYN.
            return code == 421 ? throw endpoint.Probe.Violation(Lapse.NoSynAck, "the FTP server turned us away with 421") : code;
        }

        return null;
    }
}
