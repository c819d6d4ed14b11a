using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>Finds out whether a server has a command by trying it harmlessly. FEAT is not believed either way.</summary>
internal sealed class Capabilities(ServerKnowledge knowledge)
{
    private const string UnknownVerb = "XQZW";
    private const string Missing = "absent";

    private static readonly char[] Separators = [' ', '"', '\'', ':', '.'];

    /// <summary>Null if the server has the command, else what it said.</summary>
    public async Task<string?> WhyAbsentAsync(FtpProbe probe, string verb)
    {
        FtpReply reply;
        try
        {
            reply = await TryAsync(probe, verb);
        }
        catch (ViolationException violation) when (!violation.InSetUp)
        {
            // It is there and broken, which is for the scenario to show.
            probe.Dispose();
            return null;
        }

        return await LooksUnknownAsync(probe, reply) && !await WorksOnRealNameAsync(probe, reply.Command) ? $"{reply}" : null;
    }

    /// <summary>Whether a reply says that the command is not there, as far as the reply alone can tell.</summary>
    public async Task<bool> LooksUnknownAsync(FtpProbe probe, FtpReply reply)
    {
        if (reply.Code == 202)
            return reply.Command.Verb is not ("ACCT" or "ALLO" or "SMNT" or "SITE");
        // Some servers have their own code for a command that they lack, as ELKS has 503.
        if (reply.Code is 501 or 503 or 504 && !probe.Control.IsClosed)
            return (await ReplyToUnknownAsync(probe))?.Code == reply.Code;
        return reply.Code is 500 or 502;
    }

    /// <summary>Whether a refusal of a missing name has other words than the refusal of an unknown command.</summary>
    public async Task<bool> SpeaksOfTheNameAsync(FtpProbe probe, FtpReply reply)
    {
        static string Wording(FtpReply reply) =>
            string.Concat(
                reply.Text.Split(Separators).Where(word => !reply.Command.Shown.Split(' ').Contains(word, StringComparer.OrdinalIgnoreCase))
            );
        return reply.Code != 502 && await ReplyToUnknownAsync(probe) is { } unknown && Wording(unknown) != Wording(reply);
    }

    /// <summary>Asked before the login, where AUTH belongs. A server may even hang up at it.</summary>
    public static async Task<string?> WhyNoTlsAsync(FtpProbe probe)
    {
        using (probe)
        {
            try
            {
                var reply = await probe.SendAsync("AUTH TLS");
                // With these a server says that it knows TLS, but cannot or will not use it now (RFC 2228 section 3).
                if (reply.Code is 431 or 534)
                    throw new SkipException($"the server declines TLS: {reply}", SkipReason.Unsupported);
                return reply.IsRefusal ? $"{reply}" : null;
            }
            catch (ViolationException violation)
            {
                return violation.Message;
            }
        }
    }

    public async Task<IReadOnlyList<string>> FeaturesAsync(FtpProbe probe)
    {
        var reply = await probe.SendAsync("FEAT");
        return knowledge.Features = reply.IsSuccess
            ? [.. reply.Body.Select(line => (line.StartsWith("211-", StringComparison.Ordinal) ? line[4..] : line).Trim())]
            : [];
    }

    private static async Task<FtpReply> TryAsync(FtpProbe probe, string verb)
    {
        switch (verb)
        {
            case "PASV" or "EPSV" or "PORT" or "EPRT":
                return await probe.PrepareDataAsync(verb);
            case "STOR" or "APPE" or "STOU":
                return (await probe.TransferAsync(verb == "STOU" ? verb : $"{verb} probe", "I", Content.Of([0]))).Reply;
            case "RETR" or "LIST" or "NLST" or "MLSD":
                return (
                    await probe.TransferAsync(
                        verb switch
                        {
                            "RETR" => $"RETR {Missing}",
                            "NLST" => "NLST .",
                            _ => verb,
                        },
                        "A"
                    )
                ).Reply;
            case "RNTO":
                await probe.TransferAsync("STOR probe", "I", Content.Of([0]));
                await probe.SendAsync("RNFR probe");
                break;
            case "REST" or "SIZE":
                await probe.UseTypeAsync("I");
                break;
        }

        return await probe.SendAsync(
            verb switch
            {
                "ACCT" or "DELE" or "RMD" or "XRMD" or "RNFR" or "SIZE" or "MDTM" or "OPTS" or "SMNT" => $"{verb} {Missing}",
                "MKD" or "XMKD" or "RNTO" => $"{verb} probed",
                "CWD" or "XCWD" => $"{verb} .",
                "REST" or "ALLO" => $"{verb} 0",
                "SITE" => "SITE HELP",
                "LANG" => "LANG en",
                _ => verb,
            }
        );
    }

    /// <summary>Some servers refuse a missing name with the same code as an unknown command, so the command gets a real one too.</summary>
    private async Task<bool> WorksOnRealNameAsync(FtpProbe probe, SentCommand tried)
    {
        var verb = tried.Verb;
        if (!Verbs.TakesPath(verb) || !tried.Argument.EndsWith(Missing, StringComparison.Ordinal))
            return false;
        try
        {
            var made = Verbs.Standard(verb) == "RMD"
                ? await probe.SendAsync("MKD real")
                : (await probe.TransferAsync("STOR real", "I", Content.Of([0]))).Reply;
            if (made.IsSuccess)
            {
                var reply = verb == "RETR"
                    ? (await probe.TransferAsync("RETR real", "I")).Reply
                    : await probe.SendAsync($"{verb} real");
                return !await LooksUnknownAsync(probe, reply);
            }
        }
        catch (SkipException)
        {
            // Nothing may be written, which leaves only the wording to go by.
        }
        catch (ViolationException)
        {
            probe.Dispose();
            return verb == "RETR";
        }

        return await SpeaksOfTheNameAsync(probe, await TryAsync(probe, verb));
    }

    private async Task<FtpReply?> ReplyToUnknownAsync(FtpProbe probe)
    {
        try
        {
            return knowledge.ReplyToUnknownCommand ??= await probe.SendAsync(UnknownVerb);
        }
        catch (ViolationException)
        {
            probe.Dispose();
            return null;
        }
    }
}
