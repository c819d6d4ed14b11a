using System.Text.RegularExpressions;

namespace Conformance.Harness.Reports;

/// <summary>Where a source such as rfc959:4.2 can be read.</summary>
internal static partial class RfcLink
{
    /// <summary>Null unless the source is an RFC. Only numbers from the source reach the address.</summary>
    public static string? For(string source)
    {
        var match = Source().Match(source);
        if (!match.Success)
            return null;
        var document = $"https://www.rfc-editor.org/rfc/rfc{match.Groups["number"].Value}.html";
        if (match.Groups["section"].Success)
            return $"{document}#section-{match.Groups["section"].Value}";
        return match.Groups["appendix"].Success ? $"{document}#appendix-{match.Groups["appendix"].Value.ToUpperInvariant()}" : document;
    }

    [GeneratedRegex(@"^rfc(?<number>[0-9]{1,5})(?::(?<section>[0-9.]{1,20})$|:appendix-(?<appendix>[a-z]{1,4})$|:|$)")]
    private static partial Regex Source();
}
