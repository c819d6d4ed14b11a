using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>Finds out whether a server has a command by trying it harmlessly. FEAT is not believed either way.</summary>
internal sealed class Capabilities(ServerKnowledge knowledge)
{
    private const string UnknownVerb = "XQZW",
        Missing = "absent";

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

        var absent =
            reply.Code is 500 or 502
            || (reply.Code == 202 && verb is not ("ACCT" or "ALLO" or "SMNT" or "SITE"))
            || (reply.Code is 501 or 503 or 504 && !probe.Control.IsClosed && await CodeForUnknownVerbAsync(probe) == reply.Code);
        return absent ? $"{reply}" : null;
    }

    /// <summary>Asked before the login, where AUTH belongs. A server may even hang up at it.</summary>
    public static async Task<string?> WhyNoTlsAsync(FtpProbe probe)
    {
        using (probe)
        {
            try
            {
                return await probe.SendAsync("AUTH TLS") is { IsRefusal: true } refusal ? $"{refusal}" : null;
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

    /// <summary>Some servers have their own code for a command that they lack, as ELKS has 503.</summary>
    private async Task<int> CodeForUnknownVerbAsync(FtpProbe probe) =>
        knowledge.UnknownCommandCode ??= (await probe.SendAsync(UnknownVerb)).Code;
}
