namespace Conformance.Site;

/// <summary>How many sections have a scenario. Only documents listed in full count, since any other would score 100%.</summary>
internal sealed record Coverage(int Documents, int Sections, int Covered)
{
    /// <summary>Rounded down, so that 100 means all.</summary>
    public int Percent => 100 * Covered / Sections;

    public static Coverage Of(IEnumerable<SourceDocument> documents)
    {
        var listed = documents.Where(document => document.IsListed).ToList();
        var sections = listed.Sum(document => document.Sections.Count);
        return new Coverage(listed.Count, sections, sections - listed.Sum(document => document.Uncovered));
    }
}
